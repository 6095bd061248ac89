package gc

// A minor collection cannot be interrupted, so its work is bounded. Copying is, by the
// size of the nursery. But a deep recursion or one long builtin can leave any number of
// words that may refer to young objects. Then the objects stay where they are, and the
// nursery is tenured: it becomes an old block, and none of those words need be looked at.

const (
	// maxMinorWords is the most that a minor collection looks at outside the nursery.
	maxMinorWords = 512 << 10
	// Under Stress, the nursery is also tenured once in this many collections.
	stressTenures = 61
)

func (h *Heap) shouldTenure() bool {
	if h.next == h.young {
		return false
	}
	words := h.client.ChangedWords()
	for _, r := range h.old.unscanned {
		if first := *word(r.start); uint8(first) != byteHeader || headerKind(first) < firstRaw || r.start+headerBytes(first) < r.end {
			words += r.bytes() / WordBytes
		}
	}
	return words > maxMinorWords || h.rememberedLost || h.Stress && h.stats.Collections%stressTenures == stressTenures-1
}

// tenureNursery leaves a new nursery, of half the size in case it is soon tenured too, and mostly empty.
func (h *Heap) tenureNursery() {
	s, objects := &h.old, region{h.young, h.next}
	b := &block{words: h.nursery, identities: h.identities.young}
	clear(b.bitmap())
	s.enlist(b, true)
	s.flip(b, objects, objects.bytes())
	s.unscanned = append(s.unscanned, objects)
	h.stats.Allocated += objects.bytes()
	h.nursery, h.identities.young = nil, nil
	if h.resizeNursery(max(b.size()/2, min(b.size(), smallNurseryBytes))); h.nursery == nil { // the system refused
		h.resizeNursery(smallNurseryBytes)
	}
}
