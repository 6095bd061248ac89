package gc

import (
	"math/bits"
	"os"
)

const (
	// maxGoBytes is the longest run that comes from Go's heap. Longer ones are
	// mapped, so that freeing one lowers the resident size at once.
	maxGoBytes = 32 << 10
	// A heap of some size maps blocks a huge page at a time, which spares most page faults.
	hugePageBytes = 2 << 20
	// So much may always be kept for reuse, if the limit allows.
	freeSpareBytes = 8 << 20

	// Go ends the process if the system refuses it memory. So each time a heap has
	// mapped probeBytes more, it makes sure that headroomBytes are left for Go.
	probeBytes    = 16 << 20
	headroomBytes = 192 << 20
)

var pageBytes = os.Getpagesize()

// pages owns a heap's mapped runs, and keeps freed ones for reuse.
type pages struct {
	mapped      map[*Value][]Value
	mappedBytes int
	probedBytes int // how far mappedBytes may grow past probeBytes with no probe
	spare       map[shape][][]Value
	spareBytes  int
}

// shape is what a spare run must match. An aligned one starts at a multiple of blockBytes.
type shape struct {
	bytes   int
	aligned bool
}

// roundSize rounds a request up to one of sixteen sizes for each power of two.
func roundSize(bytes int) int {
	step := 1 << max(bits.Len(uint(bytes))-5, 0)
	return roundToPages((bytes + step - 1) &^ (step - 1))
}

func roundToPages(bytes int) int {
	step := pageBytes
	if bytes <= maxGoBytes {
		step = 4096
	}
	return (bytes + step - 1) &^ (step - 1)
}

// takeSpare returns a run that was recycled, or nil.
func (p *pages) takeSpare(s shape) (words []Value) {
	if list := p.spare[s]; len(list) > 0 {
		last := len(list) - 1
		words, list[last] = list[last], nil
		if p.spare[s] = list[:last]; last == 0 {
			delete(p.spare, s)
		}
		p.spareBytes -= s.bytes
	}
	return words
}

// tryTake returns a run with any contents, or nil if the system has no memory.
func (h *Heap) tryTake(bytes int, aligned bool) []Value {
	p := h.pages
	if words := p.takeSpare(shape{bytes, aligned}); words != nil {
		return words
	}
	if bytes <= maxGoBytes {
		return make([]Value, bytes/WordBytes)
	}
	if words := takeLeftover(shape{bytes, aligned}); words != nil {
		return p.own(words)
	}
	h.trim(max(p.spareBytes-bytes, freeSpareBytes)) // spares of other shapes must not add much to the peak
	alignment := 0
	switch {
	case bytes >= hugePageBytes && hasHugePages:
		alignment = hugePageBytes
	case aligned:
		alignment = blockBytes
	}
	return p.own(mapWords(bytes, alignment))
}

// stockBlocks maps a huge page, if the system has them, as spare blocks.
func (h *Heap) stockBlocks() {
	if p := h.pages; hasHugePages && len(p.spare[shape{blockBytes, true}]) == 0 {
		h.trim(p.spareBytes - hugePageBytes)
		const n = blockBytes / WordBytes
		for words := mapWords(hugePageBytes, hugePageBytes); len(words) > 0; words = words[:len(words)-n] {
			p.recycle(p.own(words[len(words)-n:]), true)
		}
	}
}

func (p *pages) own(words []Value) []Value {
	if words != nil {
		if p.mapped == nil {
			p.mapped = map[*Value][]Value{}
		}
		p.mapped[&words[0]] = words
		p.mappedBytes += len(words) * WordBytes
	}
	return words
}

// remap resizes a long run with no copy, which could not be interrupted. It returns nil if the system cannot.
func (p *pages) remap(old []Value, bytes int) []Value {
	oldBytes := len(old) * WordBytes
	if _, mapped := p.mapped[&old[0]]; !mapped || min(oldBytes, bytes) < hugePageBytes || !p.leavesHeadroom(bytes-oldBytes) {
		return nil
	}
	words := remapWords(old, bytes)
	if words != nil {
		p.disown(old)
	}
	return p.own(words)
}

func (p *pages) disown(words []Value) {
	delete(p.mapped, &words[0])
	p.mappedBytes -= len(words) * WordBytes
	p.probedBytes = min(p.probedBytes, p.mappedBytes)
}

// leavesHeadroom reports whether the system could give the bytes, and Go its share afterwards.
func (p *pages) leavesHeadroom(bytes int) bool {
	if p.mappedBytes+bytes > p.probedBytes+probeBytes {
		if !canMap(roundToPages(bytes + probeBytes + headroomBytes)) {
			return false
		}
		p.probedBytes = p.mappedBytes + bytes
	}
	return true
}

// recycle keeps a run for a later take.
func (p *pages) recycle(words []Value, aligned bool) {
	if p.spare == nil {
		p.spare = map[shape][][]Value{}
	}
	s := shape{len(words) * WordBytes, aligned}
	p.spare[s] = append(p.spare[s], words)
	p.spareBytes += s.bytes
}

// release gives a run back to where it came from. If the system does not take
// it, as when a process has too many mappings, releaseAll tries again.
func (p *pages) release(words []Value) {
	if _, mapped := p.mapped[&words[0]]; mapped && unmapWords(words) {
		p.disown(words)
	}
}

func (p *pages) releaseAll() {
	for _, words := range p.mapped {
		leave(words)
	}
	*p = pages{}
}

// alignedFromGo is mapWords on Go's heap.
func alignedFromGo(bytes, alignment int) []Value {
	words := make([]Value, (bytes+alignment)/WordBytes)
	if alignment > 0 {
		words = words[-AddressOf(words)%uintptr(alignment)/WordBytes:]
	}
	return words[:bytes/WordBytes]
}
