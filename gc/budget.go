package gc

import "math"

// Budget is a memory limit that one or more heaps draw on.
type Budget struct {
	Limit int // bytes; 0 is unlimited
	used  int
	// ceiling, if not 0, is about where the system refused to give more.
	ceiling int
	credit  int // see Replacing
}

// Refused reports whether it is the system, and not Limit, that bounds the heaps.
func (b *Budget) Refused() bool { return b.ceiling > 0 && (b.Limit == 0 || b.ceiling < b.Limit) }

// Bound returns the limit that is in effect, or 0 if there is none.
func (b *Budget) Bound() int {
	if b.Refused() {
		return b.ceiling
	}
	return b.Limit
}

// Used returns the bytes that the heaps hold.
func (b *Budget) Used() int { return b.used }

// Room returns the bytes that are left.
func (b *Budget) Room() int {
	if bound := b.Bound(); bound > 0 {
		return bound - b.used + b.credit
	}
	return math.MaxInt / 4
}

// SpareRoom is Room without the reserve that a program needs in order to go on.
func (b *Budget) SpareRoom() int { return b.Room() - b.Bound()/16 }

// Exhausted is the panic value of a request that the budget cannot meet. The
// heap is sound afterwards.
type Exhausted struct {
	Request int
	// Retry is set by Reserve: nothing was changed, so the client may collect
	// and run the same operation again.
	Retry bool
}

// GraceBytes is how far small requests may overdraw the budget, so that a program
// which filled it can still be told to let go.
const GraceBytes = 512 << 10

const graceRequest = 64 << 10

// maxRequest keeps sizes clear of overflow when there is no limit.
const maxRequest = 1 << 40

// Reserve panics with a retryable Exhausted unless count items of the given
// size fit. A builtin calls it before any side effect and any large allocation.
func (h *Heap) Reserve(count, itemBytes int) {
	if itemBytes > 0 && count > maxRequest/itemBytes {
		panic(Exhausted{Request: maxRequest})
	}
	if bytes := count * itemBytes; bytes > graceRequest && bytes > h.budget.Room() {
		panic(Exhausted{Request: bytes, Retry: true})
	}
}

// ReservePairs is Reserve for n pairs, with their share of the blocks that hold them.
func (h *Heap) ReservePairs(n int) { h.Reserve(n, PairBytes+1) }

// goOverhead is what a byte of Go's heap costs: by default Go lets its heap double between collections.
const goOverhead = 2

// Charge counts memory that the program makes the client hold outside the heap,
// until Refund. It panics with Exhausted if the bytes do not fit.
func (h *Heap) Charge(bytes int) {
	h.require(goOverhead * bytes)
	h.ChargeAnyway(bytes)
}

// ChargeAnyway is Charge for a few bytes that are already held: it cannot fail.
func (h *Heap) ChargeAnyway(bytes int) {
	h.external += bytes
	h.draw(goOverhead * bytes)
	h.checkGrowth()
}

// Refund undoes a Charge.
func (h *Heap) Refund(bytes int) {
	h.external -= bytes
	h.draw(-goOverhead * bytes)
}

// Budget returns the budget that h draws on.
func (h *Heap) Budget() *Budget { return h.budget }

// CanCharge reports whether a Charge would leave the budget its reserve.
func (h *Heap) CanCharge(bytes int) bool { return goOverhead*bytes < h.budget.SpareRoom() }

func (h *Heap) require(bytes int) {
	room := h.budget.Room()
	if bytes <= graceRequest {
		room += GraceBytes
	}
	if bytes > room || bytes > maxRequest || bytes < 0 {
		panic(Exhausted{Request: bytes})
	}
}

func (h *Heap) draw(bytes int) {
	h.drawn += bytes
	h.budget.used += bytes
	if room := h.budget.Room(); bytes > 0 && h.pages.spareBytes > max(room, 0) {
		h.trim(max(room, 0))
	}
}

// NewBuffer returns at least n words, with any contents, that the collector
// neither scans nor moves. It panics with Exhausted if they do not fit.
func (h *Heap) NewBuffer(n int) []Value {
	bytes := roundSize(n * WordBytes)
	h.require(bytes)
	words := h.take(bytes, false)
	h.draw(bytes)
	return words
}

// ResizeBuffer moves the used words of a buffer to one of at least n. It panics with Exhausted unless both fit.
// One that is to shrink keeps its size if the client interrupts, or the system refuses.
func (h *Heap) ResizeBuffer(old []Value, used, n int) []Value {
	bytes := roundSize(n * WordBytes)
	if h.require(bytes); !h.discard(old, bytes) {
		return old
	}
	return h.moveBuffer(old, used, bytes)
}

// GrowBuffer is ResizeBuffer for all of the words. Only the difference must fit
// in the budget, so that a full machine can still compile a little more.
func (h *Heap) GrowBuffer(old []Value, n int) []Value {
	bytes := roundToPages(n * WordBytes)
	h.require(bytes - len(old)*WordBytes)
	return h.moveBuffer(old, len(old), bytes)
}

func (h *Heap) moveBuffer(old []Value, used, bytes int) []Value {
	words := h.pages.remap(old, bytes)
	if words == nil {
		if bytes >= len(old)*WordBytes {
			words = h.take(bytes, false)
		} else if words = h.tryTake(bytes, false); words == nil {
			return old
		}
		copy(words, old[:used])
		h.pages.release(old)
	}
	h.draw(bytes - len(old)*WordBytes)
	return words
}

// take panics with Exhausted if the system has no memory. A collection cannot be
// abandoned, so there Go's heap is the last resort.
func (h *Heap) take(bytes int, aligned bool) []Value {
	if words := h.pages.takeSpare(shape{bytes, aligned}); words != nil {
		return words
	}
	var words []Value
	roomy := h.pages.leavesHeadroom(bytes)
	if !roomy {
		h.trim(0)
		roomy = h.pages.leavesHeadroom(bytes)
	}
	if roomy && aligned && bytes == blockBytes && h.old.size >= hugePageBytes && h.budget.Room() > 4*hugePageBytes {
		h.stockBlocks()
	}
	if roomy || h.collecting || bytes <= blockBytes { // a little of the headroom is for getting to the error
		words = h.tryTake(bytes, aligned)
	}
	if !roomy || words == nil {
		h.noteRefusal()
	}
	switch {
	case words != nil:
		return words
	case h.collecting:
		return alignedFromGo(bytes, blockBytes)
	}
	panic(Exhausted{Request: bytes})
}

// noteRefusal makes what the system has given a limit like any other.
func (h *Heap) noteRefusal() {
	if b := h.budget; b.ceiling == 0 {
		b.ceiling = b.used + probeBytes
		h.RequestFull()
	}
}

// reconsiderRefusal lifts that limit if the system could now give clearly more.
func (h *Heap) reconsiderRefusal() {
	if b := h.budget; b.ceiling > 0 && h.pages.leavesHeadroom(max(b.Room()-h.pages.spareBytes, 0)+probeBytes) {
		b.ceiling = 0
	}
}

// Replacing runs grow, which replaces objects of the given size with larger ones.
// The old ones are about to die, so meanwhile the budget may be overdrawn by
// their size, as far as the bound on the resident size allows.
func (h *Heap) Replacing(bytes int, grow func()) {
	credit := min(bytes, h.budget.Limit/4+probeBytes)
	h.budget.credit += credit
	defer func() { h.budget.credit -= credit }()
	grow()
}
