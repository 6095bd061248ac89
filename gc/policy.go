package gc

// When to collect, when to compact, and how large the nursery is.

const (
	// minFullGrowth is the least growth between two full collections.
	minFullGrowth = 2 << 20
	// A heap may grow by up to bonusGrowth more than its share, which spares a middling one many collections.
	bonusGrowth = 10 << 20
	tinyBytes   = 32 << 10

	firstNurseryBytes = 32 << 10
	// A nursery grows past smallNurseryBytes only while much of it survives.
	smallNurseryBytes = 64 << 10
	maxNurseryBytes   = 4 << 20
	// It is halved after this many collections in a row with next to no survivors.
	quietCollections = 32
)

// plan holds the sizes at which a full collection falls due.
type plan struct {
	fullAt          int // of the objects
	fullAtFootprint int // of their blocks, which matters when holes cannot be filled
	fullAtDraw      int // of all that is drawn, which matters near the limit
	allocatedAtFull int
	quiet           int
}

func (h *Heap) size() int      { return h.old.objectBytes() + h.external }
func (h *Heap) footprint() int { return h.old.size + h.old.largeBytes + h.external }

// checkGrowth makes a full collection due when enough has been added since the last.
func (h *Heap) checkGrowth() {
	if h.size() > h.fullAt || h.footprint() > h.fullAtFootprint || h.drawn > h.fullAtDraw {
		h.RequestFull()
	}
}

// isTiny reports whether a full collection, and so exact figures, would cost next
// to nothing beside what has been allocated since the last.
func (h *Heap) isTiny() bool {
	traced := h.old.objectBytes() + h.external/4 + h.client.RootBytes()
	return traced < 2*tinyBytes && (h.stats.FullCollections < 4 || h.Allocated()-h.allocatedAtFull > 64*tinyBytes)
}

// growth is what may be added before the next full collection: in proportion to
// what that must trace, and so that the heap stays under twice the live data.
func (h *Heap) growth() int {
	traced := h.size() + h.full.rootBytes
	return max(traced/3*2+min(2*traced, bonusGrowth), minFullGrowth)
}

// planFullCollection returns how many bytes of spare blocks are worth keeping. Near
// the limit, the heap may grow by half of the room that is left.
func (h *Heap) planFullCollection() (spareBytes int) {
	growth, room, holes := h.growth(), max(h.budget.Room(), 0), h.old.holeBytes()
	h.fullAt = h.size() + min(growth, max((room+holes)/2, graceRequest))
	h.fullAtFootprint = max(h.size()+growth, h.footprint()) + growth/8 + blockBytes
	h.fullAtDraw = h.drawn + max(room/2, graceRequest) // a full machine must be able to compile a form
	h.allocatedAtFull = h.Allocated()
	return min(max(growth-holes, freeSpareBytes), room)
}

// planCompaction leaves holes alone if promotion is likely to fill them, and the budget has room besides.
func (h *Heap) planCompaction() {
	s, goal := &h.old, 0
	growth, room, holes := h.growth(), h.budget.Room(), s.holeBytes()
	switch {
	case h.thorough:
		goal = holes
	case holes > growth || h.full.wastedBytes > growth/2:
		goal = holes - growth/4
	}
	goal = max(goal, min(h.budget.Bound()/4, (room+holes)/2)-room)
	shrinks := h.thorough && s.used < maxStarterBytes && s.size > 5*max(s.used, minStarterBytes)
	if goal > 0 || h.Stress {
		h.chooseCandidates(goal, shrinks || h.Stress)
	}
}

// adaptNursery follows a minor collection of a full nursery, which scanned the given bytes.
func (h *Heap) adaptNursery(scanned int) {
	size, bound := h.nurseryBytes(), h.budget.Bound()
	if h.quiet++; scanned > size/512 {
		h.quiet = 0
	}
	switch {
	case size > smallNurseryBytes && (h.quiet > quietCollections || h.budget.Room() < 2*size):
		h.resizeNursery(size / 2)
	case size < smallNurseryBytes && h.stats.Collections < 4, size >= smallNurseryBytes && scanned < size/64:
	case size < maxNurseryBytes && (bound == 0 || size <= bound/64) && 8*size < h.budget.Room():
		h.resizeNursery(2 * size)
	}
}

func (h *Heap) nurseryBytes() int { return len(h.nursery) * WordBytes }

// resizeNursery replaces the empty nursery. If the system refuses, it stays as it is.
func (h *Heap) resizeNursery(bytes int) {
	var words []Value
	if bytes == firstNurseryBytes {
		words = takeLeftover(shape{bytes: bytes})
	}
	if bytes <= smallNurseryBytes {
		if words == nil {
			words = make([]Value, bytes/WordBytes)
		}
	} else if words = h.tryTake(bytes, false); words == nil {
		return
	}
	if h.nursery != nil {
		h.pages.release(h.nursery)
	}
	h.fullAtDraw += bytes - h.nurseryBytes()
	h.draw(bytes - h.nurseryBytes())
	h.youngBytes = uintptr(capacityOf(bytes)) &^ (PairBytes - 1)
	h.nursery, h.young, h.quiet = words, regionOf(words).end-h.youngBytes, 0
	h.next = h.young
	h.setLimit()
}

// ReleaseSpare follows a collection. It gives back the blocks that are kept for
// reuse, and all of the nursery but what a new heap has.
func (h *Heap) ReleaseSpare() {
	if h.nurseryBytes() > firstNurseryBytes && h.next == h.young {
		h.resizeNursery(firstNurseryBytes)
	}
	h.trim(0)
	h.remembered, h.old.unscanned = append([]uintptr(nil), h.remembered...), append([]region(nil), h.old.unscanned...)
}
