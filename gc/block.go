package gc

import "math/bits"

// block is a run of memory for old objects that are not large.
//
//	| index in oldSpace.blocks | a bit for each word of the block | objects and holes |
//
// A set bit says that its word is part of an object, so the bits are both the
// marks of a full collection and the map of the holes. A block starts at a
// multiple of blockBytes, unless unalignedBlocks lists it.
type block struct {
	words []Value
	used  int // bytes whose bits are set
	// identities holds the numbers of the block's objects; see Heap.Identity.
	identities map[Value]uint64
	// rescan says that an object was marked for which the mark stack had no room.
	rescan bool
	evacuation
}

const (
	blockBytes = 256 << 10
	// shortBlockBytes is the size of a block near the memory limit.
	shortBlockBytes = 64 << 10
)

// region is a run of objects, or of the fields of one.
type region struct{ start, end uintptr }

func (r region) bytes() int { return int(r.end - r.start) }

func (r region) contains(address uintptr) bool { return address-r.start < r.end-r.start }

func regionOf(words []Value) region {
	return region{AddressOf(words), AddressOf(words) + uintptr(len(words))*WordBytes}
}

// capacityOf returns the bytes of objects that a block of the given size can hold.
func capacityOf(size int) int { return size - WordBytes - size/64 }

func (b *block) base() uintptr   { return AddressOf(b.words) }
func (b *block) size() int       { return len(b.words) * WordBytes }
func (b *block) end() uintptr    { return b.base() + uintptr(b.size()) }
func (b *block) start() uintptr  { return b.end() - uintptr(capacityOf(b.size())) }
func (b *block) holeBytes() int  { return capacityOf(b.size()) - b.used }
func (b *block) bitmap() []Value { return b.words[1 : 1+len(b.words)/64] }

// bitOf returns the word of a block's bitmap, and the bit in it, for an address.
func bitOf(base, address uintptr) (*Value, uintptr) {
	i := (address - base) / WordBytes
	return word(base + WordBytes + i/64*WordBytes), i % 64
}

// flipBits inverts the bits of a region in the block at base.
func flipBits(base uintptr, r region) {
	for r.start < r.end {
		bitmap, bit := bitOf(base, r.start)
		n := min((r.end-r.start)/WordBytes, 64-bit)
		*bitmap ^= ^Value(0) >> (64 - n) << bit
		r.start += n * WordBytes
	}
}

// find returns the first address from the given one on whose bit differs from
// those of unlike, or the block's end.
func (b *block) find(address uintptr, unlike Value) uintptr {
	for base, end := b.base(), b.end(); address < end; {
		bitmap, bit := bitOf(base, address)
		if rest := (*bitmap ^ unlike) >> bit; rest != 0 {
			return address + uintptr(bits.TrailingZeros64(uint64(rest)))*WordBytes
		}
		address += (64 - bit) * WordBytes
	}
	return b.end()
}

// holeFrom returns the first hole from an address on. It is empty at the block's end.
func (b *block) holeFrom(address uintptr) region {
	start := b.find(address, ^Value(0))
	return region{start, b.find(start, 0)}
}

// objects yields the block's runs of objects. No allocator may be filling a hole of it.
func (b *block) objects(yield func(region) bool) {
	for start := b.find(b.start(), 0); start < b.end(); {
		end := b.find(start, ^Value(0))
		if !yield(region{start, end}) {
			return
		}
		start = b.find(end, 0)
	}
}

func (b *block) countBits() (bytes int) {
	for _, w := range b.bitmap() {
		bytes += bits.OnesCount64(uint64(w)) * WordBytes
	}
	return bytes
}

// objectAt returns the value for the object that starts at an address.
func objectAt(address uintptr) Value {
	switch first := *word(address); {
	case uint8(first) != byteHeader:
		return Value(address) + tagPair
	case headerKind(first) == KindClosure:
		return Value(address) + tagClosure
	}
	return Value(address) + tagObject
}
