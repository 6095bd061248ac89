package gc

import (
	"cmp"
	"slices"
)

// Compaction empties the sparsest blocks, a batch at a time. One pass over the old
// space and the tables lists the slots that refer into each block of the batch. Then a
// few blocks at a time are evacuated, and those slots and the other roots updated, so
// that no reference to a moved object outlives a slice.

const (
	// groupBytes bounds the work of evacuating one group of blocks.
	groupBytes = 2 << 20
	// A block with more referrers than this stays, since updating them would take too long.
	maxReferrers = 1 << 18
	// referrerChunk is the words that a block's list of referrers grows by. The first links to the chunk before.
	referrerChunk = 64
	// A referrer is a slot's address, and above it the number of its block in the batch, or 0.
	sourceShift = 48
	maxBatch    = 1<<(64-sourceShift) - 1
)

// evacuation is a block's part in the current batch.
type evacuation struct {
	leaving   bool // it is in the batch, and has not been moved yet
	moved     bool
	number    int // in the batch, from 1
	referrers int
	lastChunk int // an index in compaction.slab
}

type compaction struct {
	waiting []*block // for a later batch, sparsest first
	batch   []*block
	// evacuated counts the blocks of the batch that have been dealt with.
	evacuated int
	// leavingBytes is the size of the blocks that are yet to go.
	leavingBytes int
	filter       spanFilter // of the batch
	slab         []Value
	slabUsed     int
	// note is noteReferrer for a slot that is in no block of the batch.
	note func(*Value)
}

// chooseCandidates picks the sparsest blocks whose holes come to the goal, or all of them.
func (h *Heap) chooseCandidates(goal int, all bool) {
	c, gain := &h.full.compaction, 0
	for _, b := range h.old.blocks {
		if b != nil && (all || b.holeBytes() >= b.size()/16) {
			c.waiting = append(c.waiting, b)
		}
	}
	slices.SortStableFunc(c.waiting, func(a, b *block) int { return cmp.Compare(a.used*b.size(), b.used*a.size()) })
	for i, b := range c.waiting {
		if gain >= goal && !all {
			c.waiting = c.waiting[:i]
			break
		}
		gain += b.holeBytes()
		c.leavingBytes += b.size()
	}
	if !all && (len(c.waiting) == 0 || gain < min(c.waiting[0].size(), blockBytes)) { // the copies would need as many blocks
		*c = compaction{}
	}
}

// compact reports false if it was interrupted.
func (h *Heap) compact() bool {
	f, c := &h.full, &h.full.compaction
	for _, slot := range f.stored {
		source := slices.IndexFunc(c.batch, func(b *block) bool { return regionOf(b.words).contains(slot) })
		h.noteReferrer(word(slot), source+1)
	}
	f.stored = nil
	for c.evacuated < len(c.batch) || h.startBatch() {
		if !h.findSomeReferrers() {
			h.evacuateGroup()
		}
		if h.sliceEnded() {
			return false
		}
	}
	if c.slab != nil {
		h.pages.release(c.slab)
	}
	*c = compaction{}
	return true
}

// startBatch reports false if there is none left.
func (h *Heap) startBatch() bool {
	f, c := &h.full, &h.full.compaction
	if len(c.waiting) == 0 {
		return false
	}
	if c.slab == nil { // an eighth of the heap keeps within the resident bound, in at most eight passes
		enough := h.old.objectBytes() + f.rootBytes + (len(c.waiting)+1)*referrerChunk*WordBytes
		if c.slab = h.tryTake(roundSize(min(2*enough, max(enough/8, 4<<20))), false); c.slab == nil {
			return false
		}
		c.note = func(slot *Value) { h.noteReferrer(slot, 0) }
	}
	count := 0
	clear(c.filter[:])
	for room := len(c.slab) * WordBytes; count < min(len(c.waiting), maxBatch) && room > 0; count++ {
		b := c.waiting[count]
		b.evacuation = evacuation{leaving: true, number: count + 1}
		room -= b.used + referrerChunk*WordBytes
		c.filter.add(regionOf(b.words))
	}
	c.batch, c.waiting = c.waiting[:count], c.waiting[count:]
	c.evacuated, c.slabUsed, f.grey = 0, 0, nil
	f.enter(compacting)
	h.startTables()
	return true
}

// abandonBatch puts back what is left of the batch, whose lists of referrers are out of date.
func (h *Heap) abandonBatch() {
	c := &h.full.compaction
	left := slices.DeleteFunc(c.batch, func(b *block) bool { return !b.leaving })
	for _, b := range left {
		b.leaving = false
	}
	c.waiting, c.batch, c.evacuated, h.full.stored = slices.Concat(left, c.waiting), nil, 0, nil
}

// mayHold reports false for most values that are not in a block of the batch, without reading the object.
func (c *compaction) mayHold(v Value) bool { return c.filter.mayHold(uintptr(v)) && v.IsPointer() }

// findSomeReferrers searches a little more of the old space or the tables, and reports whether there was any left.
func (h *Heap) findSomeReferrers() bool {
	s, f, c := &h.old, &h.full, &h.full.compaction
	switch {
	case len(f.grey) > 0:
		h.scanChunk(&f.grey, c.note, nil)
	case c.evacuated > 0:
		return false
	case f.largeCursor < len(s.large):
		f.grey = append(f.grey, largeRegion(s.large[f.largeCursor]))
		f.largeCursor++
	case f.cursor < len(s.blocks):
		b := s.blocks[f.cursor]
		if f.cursor++; b != nil {
			source := 0
			if b.leaving {
				source = b.number
			}
			for r := range b.objects {
				eachPointer(r, r.bytes(), func(slot *Value) { h.noteReferrer(slot, source) }, nil)
			}
			h.stats.Scanned += b.used / WordBytes
		}
	default:
		return h.inspectSomeTables(c.note)
	}
	return true
}

// noteReferrer lists a slot, of the block with the given number, if it refers into another of the batch.
func (h *Heap) noteReferrer(slot *Value, source int) {
	c := &h.full.compaction
	if v := *slot; !c.mayHold(v) || h.old.isLarge(v) {
		return
	}
	b := h.old.blockOf(slot.address())
	if !b.leaving || b.number == source {
		return
	}
	place := b.referrers%(referrerChunk-1) + 1
	if place == 1 {
		if b.referrers >= maxReferrers || c.slabUsed+referrerChunk > len(c.slab) {
			h.keepInPlace(b)
			return
		}
		c.slab[c.slabUsed], b.lastChunk = Value(b.lastChunk), c.slabUsed
		c.slabUsed += referrerChunk
	}
	c.slab[b.lastChunk+place] = Value(addressOf(slot)) | Value(source)<<sourceShift
	b.referrers++
}

func (h *Heap) keepInPlace(b *block) {
	b.leaving = false
	h.full.compaction.leavingBytes -= b.size()
}

// evacuateGroup moves the objects out of the next few blocks of the batch.
func (h *Heap) evacuateGroup() {
	s, c := &h.old, &h.full.compaction
	// The copies need room before the blocks are freed.
	allowance := min(groupBytes, max(h.budget.Room()/2, blockBytes))
	var group []*block
	for ; c.evacuated < len(c.batch) && allowance > 0; c.evacuated++ {
		if b := c.batch[c.evacuated]; b.leaving {
			group, allowance = append(group, b), allowance-b.used-b.referrers*PairBytes-len(b.identities)*identityBytes
			h.moveOutOf(b)
		}
	}
	update := func(slot *Value) {
		if c.mayHold(*slot) {
			*slot, _ = forwarded(*slot)
		}
	}
	for _, b := range group {
		h.updateReferrers(b, update)
		h.moveIdentities(b.identities)
	}
	t := h.startInspection(update)
	h.client.TraceRoots(t)
	h.tellSampler(t)
	s.closeAllocators()
	for _, r := range s.unscanned {
		eachPointer(r, r.bytes(), func(slot *Value) {
			update(slot)
			h.noteReferrer(slot, 0)
		}, nil)
	}
	s.unscanned = s.unscanned[:0]
	for _, b := range group {
		h.stats.Scanned += b.used/WordBytes + b.referrers
		c.leavingBytes -= b.size()
		h.freeBlock(b)
	}
}

func (h *Heap) moveOutOf(b *block) {
	b.leaving, b.moved = false, true
	for r := range b.objects {
		for r.start < r.end {
			v := objectAt(r.start)
			bytes := uintptr(v.Size())
			h.move(v, bytes)
			r.start += bytes
		}
	}
}

// updateReferrers passes over the slots of blocks that have moved, since their copies are dealt with as they are made.
func (h *Heap) updateReferrers(b *block, update func(*Value)) {
	c := &h.full.compaction
	for left, chunk := b.referrers, b.lastChunk; left > 0; chunk = int(c.slab[chunk]) {
		count := (left-1)%(referrerChunk-1) + 1
		for _, referrer := range c.slab[chunk+1:][:count] {
			if source := referrer >> sourceShift; source == 0 || !c.batch[source-1].moved {
				update(word(uintptr(referrer & (1<<sourceShift - 1))))
			}
		}
		left -= count
	}
}
