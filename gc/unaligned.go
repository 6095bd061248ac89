package gc

import "slices"

// spanFilter is a quick test of whether an address may be in some regions. It has a
// bit for each aligned span of blockBytes, modulo its size, that one of them touches.
type spanFilter [64]uint64

func (f *spanFilter) add(r region) {
	for span := r.start / blockBytes; span*blockBytes < r.end; span++ {
		f[span/64%uintptr(len(f))] |= 1 << (span % 64)
	}
}

func (f *spanFilter) mayHold(address uintptr) bool {
	span := address / blockBytes
	return f[span/64%uintptr(len(f))]>>(span%64)&1 != 0
}

// unalignedBlocks lists the blocks whose start cannot be had by masking an address:
// a heap's starters, and nurseries that were tenured.
type unalignedBlocks struct {
	regions []region // in order
	filter  spanFilter
	last    region // that baseOf found
}

// search returns the index of the block that an address is in, or else would be in.
func (u *unalignedBlocks) search(address uintptr) (i int, found bool) {
	for end := len(u.regions); i < end; {
		switch middle := (i + end) >> 1; {
		case address < u.regions[middle].start:
			end = middle
		case address >= u.regions[middle].end:
			i = middle + 1
		default:
			return middle, true
		}
	}
	return i, false
}

func (u *unalignedBlocks) holds(address uintptr) bool {
	_, found := u.search(address)
	return found
}

func (u *unalignedBlocks) add(r region) {
	i, _ := u.search(r.start)
	u.regions = slices.Insert(u.regions, i, r)
	u.filter.add(r)
}

// remove reports whether the block was listed. It stays in the filter until refilter.
func (u *unalignedBlocks) remove(r region) bool {
	i, found := u.search(r.start)
	if found {
		u.regions, u.last = slices.Delete(u.regions, i, i+1), region{}
	}
	return found
}

func (u *unalignedBlocks) refilter() {
	clear(u.filter[:])
	for _, r := range u.regions {
		u.filter.add(r)
	}
}
