package gc

import "slices"

// A heap's first blocks are starters: they are small, and come from Go's heap,
// so that a small machine makes no system call.
const (
	minStarterBytes = 8 << 10
	maxStarterBytes = 128 << 10
	maxStarters     = 6
)

// oldSpace holds what has survived a collection, and what did not fit in the nursery.
type oldSpace struct {
	blocks []*block // has nils only during a full collection
	// recyclable lists the blocks whose holes are worth filling.
	recyclable []*block
	// narrow takes any hole, for small survivors. The rest goes to wide, so that
	// one longer object does not make narrow pass over many holes.
	narrow, wide allocator
	size         int // of all blocks
	used         int // their bytes whose bits are set

	unaligned unalignedBlocks

	// A large object has a run to itself, whose first word is its mark.
	large      [][]Value
	largeBytes int

	// unscanned lists objects that the next minor collection must scan.
	unscanned []region
}

func (s *oldSpace) objectBytes() int {
	return s.used - s.narrow.unused() - s.wide.unused() + s.largeBytes
}

// holeBytes returns the room inside all blocks.
func (s *oldSpace) holeBytes() int { return s.size - s.size/64 + s.largeBytes - s.objectBytes() }

// baseOf returns the start of the block that an old object, which is not large, is in.
func (s *oldSpace) baseOf(address uintptr) uintptr {
	if u := &s.unaligned; u.filter.mayHold(address) {
		if i, found := u.search(address); found {
			u.last = u.regions[i]
			return u.last.start
		}
	}
	return address &^ (blockBytes - 1)
}

func (s *oldSpace) blockOf(address uintptr) *block { return s.blocks[*word(s.baseOf(address))] }

// eachRegion calls visit with the runs of all old objects. The allocators must be closed.
func (s *oldSpace) eachRegion(visit func(region)) {
	for _, b := range s.blocks {
		for r := range b.objects {
			visit(r)
		}
	}
	for _, words := range s.large {
		visit(largeRegion(words))
	}
}

// addBlock returns an empty block with room for an object. Outside a collection
// it panics with Exhausted if that does not fit.
func (h *Heap) addBlock(need int) *block {
	s, room := &h.old, h.budget.Room()
	size, wanted := minStarterBytes, 2*(s.size-h.full.compaction.leavingBytes)
	for size < wanted && size < room/16 || capacityOf(size) < need {
		size *= 4
	}
	starter := size <= maxStarterBytes && len(s.unaligned.regions) < maxStarters
	if !starter {
		if size = blockBytes; room < 8*blockBytes {
			size = shortBlockBytes
		}
	}
	if !h.collecting {
		h.require(size)
	}
	return h.newBlock(size, starter)
}

func (h *Heap) newBlock(size int, starter bool) *block {
	b := &block{}
	if starter {
		b.words = make([]Value, size/WordBytes)
	} else {
		b.words = h.take(size, true)
		clear(b.bitmap())
	}
	h.old.enlist(b, starter)
	h.draw(size)
	return b
}

func (s *oldSpace) enlist(b *block, unaligned bool) {
	b.words[0] = Value(len(s.blocks))
	s.blocks = append(s.blocks, b)
	s.size += b.size()
	if unaligned {
		s.unaligned.add(regionOf(b.words))
	}
}

// freeBlock leaves a nil in the list of blocks.
func (h *Heap) freeBlock(b *block) {
	s := &h.old
	s.blocks[b.words[0]] = nil
	s.size -= b.size()
	s.used -= b.used
	h.draw(-b.size())
	if s.unaligned.remove(regionOf(b.words)) {
		h.pages.release(b.words)
	} else {
		h.pages.recycle(b.words, true)
	}
	b.words = nil
}

// reopen ends a full collection: it drops the nils, and offers the holes to the allocators.
func (s *oldSpace) reopen() {
	s.resetAllocators()
	s.unaligned.refilter()
	s.blocks = slices.DeleteFunc(s.blocks, func(b *block) bool { return b == nil })
	for i, b := range s.blocks {
		if b.words[0] = Value(i); b.holeBytes() >= b.size()/16 {
			s.recyclable = append(s.recyclable, b)
		}
	}
}

func (h *Heap) placeLarge(bytes uintptr) uintptr {
	size := roundSize(int(bytes) + WordBytes)
	if !h.collecting {
		h.require(size)
	}
	words := h.take(size, false)
	words[0] = True // like the bits of any new object
	h.draw(size)
	s, start := &h.old, AddressOf(words)+WordBytes
	s.large = append(s.large, words)
	s.largeBytes += int(bytes)
	s.unscanned = append(s.unscanned, region{start, start + bytes})
	return start
}

func largeMark(address uintptr) *Value { return word(address - WordBytes) }

func largeRegion(words []Value) region {
	start := AddressOf(words) + WordBytes
	return region{start, start + headerBytes(words[1])}
}

// isLarge reports whether an old object that has not been moved has a run to itself.
// One in a tenured nursery has none, whatever its size.
func (s *oldSpace) isLarge(v Value) bool {
	return !v.IsPair() && headerBytes(*word(v.address())) >= largeBytes && !s.unaligned.holds(v.address())
}

// freeLarge puts the last large object in the place of the ith.
func (h *Heap) freeLarge(i int) {
	s := &h.old
	words, last := s.large[i], len(s.large)-1
	s.large[i], s.large[last] = s.large[last], nil
	s.large = s.large[:last]
	object := largeRegion(words)
	if v := objectAt(object.start); h.identities.large[v] != 0 {
		delete(h.identities.large, v)
		h.Refund(identityBytes)
	}
	s.largeBytes -= object.bytes()
	h.draw(-len(words) * WordBytes)
	h.pages.recycle(words, false)
}
