package gc

import "time"

// sliceWords is the work between two questions to the client whether to stop.
const sliceWords = 32 << 10

type phase uint8

const (
	idle phase = iota
	clearing
	marking
	pruning // the weak tables
	sweeping
	compacting
	trimming
)

// fullCollection is the state of one that is under way.
type fullCollection struct {
	phase phase
	// grey lists the regions that the phase has yet to scan. The cursors are its next block and large object.
	grey                []region
	cursor, largeCursor int
	// stored lists the old slots and pins that were assigned while it was suspended.
	stored []uintptr
	// wastedBytes is the room in holes that was still unused when it began.
	wastedBytes int
	rootBytes   int
	spareBytes  int // to keep
	markState
	compaction compaction
}

// tracksStores reports whether the collection must be told of changes to old objects.
func (f *fullCollection) tracksStores() bool { return f.phase == marking || f.phase == compacting }

// noteNew is given each run of objects as it joins the old space.
func (f *fullCollection) noteNew(r region) {
	if f.tracksStores() {
		f.grey = append(f.grey, r)
	}
}

// Collect runs a minor collection, and a full one if that is due or asked for. One
// that was asked for also compacts all that it can. Collect reports false if the
// live data leaves too little of the budget to go on.
//
// If the client interrupts it, Suspended is true afterwards and a collection stays
// due. The heap may be used meanwhile, but not through QuickStore.
//
// Resources found dead are released last, when the heap is sound again.
func (h *Heap) Collect(full bool) bool {
	start, before := time.Now(), h.stats.FullCollections
	h.collecting, h.sliceEnd = true, h.stats.Scanned+sliceWords
	if h.tablesChanged {
		h.restartTables()
	}
	// What was marked before an interruption may have died since. So one that leaves too
	// little room is repeated, but only once while nothing else runs, or short calls would never end it.
	stale := h.full.phase > clearing
	h.thorough = h.thorough || full && !stale
	h.suspended = !h.advance()
	if stale && !h.suspended && (full || !h.fits() && !h.repeating) {
		h.thorough, h.repeating = true, true
		h.suspended = !h.advance()
	}
	h.repeating = h.repeating && h.suspended
	h.collecting, h.due, h.tablesChanged = false, h.suspended, false
	if !h.suspended {
		h.stats.Collections++
	}
	pause := time.Since(start)
	h.stats.Time += pause
	h.stats.LongestPause = max(h.stats.LongestPause, pause)
	for h.handles.releaseSome() {
		if h.interrupted() {
			h.suspended, h.due = true, true
			break
		}
	}
	return h.suspended || h.stats.FullCollections == before || h.fits()
}

// restartTables takes a suspended collection back to the start of what depends on the tables.
func (h *Heap) restartTables() {
	h.repeating = false
	switch f := &h.full; f.phase {
	case marking, pruning:
		*f = fullCollection{phase: clearing, wastedBytes: f.wastedBytes}
	case compacting:
		h.abandonBatch()
	}
}

// Suspended reports whether the last Collect was interrupted.
func (h *Heap) Suspended() bool { return h.suspended }

func (h *Heap) fits() bool { return h.budget.SpareRoom() >= 0 }

// sliceEnded reports whether to stop, after at least a slice of work.
func (h *Heap) sliceEnded() bool {
	if h.stats.Scanned < h.sliceEnd && !h.Stress {
		return false
	}
	h.sliceEnd = h.stats.Scanned + sliceWords
	return h.interrupted()
}

func (h *Heap) interrupted() bool { return !h.uninterruptible && h.client.Interrupted() }

// inSlices repeats a step until it finds no work left. It reports false if it was interrupted.
func (h *Heap) inSlices(step func() bool) bool {
	for step() {
		if h.sliceEnded() {
			return false
		}
	}
	return true
}

func (f *fullCollection) enter(p phase) { f.phase, f.cursor, f.largeCursor = p, 0, 0 }

// advance does what is due, and reports false if it was interrupted.
func (h *Heap) advance() bool {
	if h.shouldTenure() {
		h.tenureNursery()
	}
	filled, work := h.next-h.young > h.youngBytes/2, h.stats.Scanned
	h.collectYoung()
	if filled {
		h.adaptNursery((h.stats.Scanned - work) * WordBytes)
	}
	f := &h.full
	if f.phase == idle {
		if h.checkGrowth(); !h.fullDue && !h.thorough && (!filled || !h.isTiny()) {
			return true
		}
		f.wastedBytes, f.phase = h.old.holeBytes(), clearing
	}
	h.old.closeAllocators()
	if f.phase == clearing {
		if h.old.resetAllocators(); !h.inSlices(h.clearSomeMarks) {
			return false
		}
		h.startTables()
		f.enter(marking)
	}
	if f.phase == marking {
		if !h.markAll() {
			return false
		}
		f.enter(pruning)
	}
	if f.phase == pruning {
		t := h.startTrace(markMode)
		if !h.inSlices(func() bool { return h.sweepSomeTables(t) }) {
			return false
		}
		h.handles.fullAt = 2 * h.handles.size()
		h.tellSampler(t)
		f.enter(sweeping)
	}
	if f.phase == sweeping {
		if !h.inSlices(h.sweepSome) {
			return false
		}
		h.stats.Live = h.old.objectBytes()
		h.stats.PeakLive = max(h.stats.PeakLive, h.stats.Live)
		h.old.resetAllocators()
		h.reconsiderRefusal()
		h.planCompaction()
		f.phase = compacting
	}
	if f.phase == compacting {
		if !h.compact() {
			return false
		}
		h.old.reopen()
		f.spareBytes, f.phase = h.planFullCollection(), trimming
	}
	if !h.trim(f.spareBytes) {
		return false
	}
	*f, h.fullDue, h.thorough = fullCollection{}, false, false
	h.stats.FullCollections++
	return true
}

// finishCollection completes a suspended collection, whatever the client says.
func (h *Heap) finishCollection() {
	if h.suspended {
		h.uninterruptible = true
		h.Collect(false)
		h.uninterruptible = false
	}
}
