package gc

import (
	"runtime"
	"time"
)

const (
	// nurserySlack is what may still be allocated young once a collection is due.
	nurserySlack = 2 << 10
	// An object of largeBytes or more is never copied once it has a run to itself.
	largeBytes = 32 << 10
)

// Client is the owner of a heap: it knows the roots.
type Client interface {
	// CollectionDue asks for a call of Collect at the next safe point.
	CollectionDue()
	// Interrupted is asked between the slices of a long collection, and reports whether to suspend it.
	Interrupted() bool
	// RootBytes estimates what a full trace visits outside the heap.
	RootBytes() int
	// ChangedWords estimates what a minor collection would visit there.
	ChangedWords() int
	// TraceRoots passes t the few roots that are in no table. Unless t.Full, it also
	// passes those in tables that have changed since the last collection.
	TraceRoots(t *Tracer)

	// StartTables begins a full trace, which may leave another unfinished.
	StartTables()
	// TraceTables visits about ChunkWords of the strong tables, and reports whether there were any left.
	TraceTables(t *Tracer) bool
	// TraceAnchor keeps what the first field of a live anchor object names, and may leave
	// more for TraceTables. It is called at least once for each such object that is marked.
	TraceAnchor(t *Tracer, kind Kind, name Value)
	// SweepTables is TraceTables for the weak tables, which come last. In a collection it
	// frees what was not reached. In another trace it visits all that they hold.
	SweepTables(t *Tracer) bool
}

// Heap is one machine's memory. It must not be copied after Init.
type Heap struct {
	next, limit uintptr // the nursery's bump pointer, and where a collection or a sample falls due
	young       uintptr // the nursery's address
	youngBytes  uintptr
	remembered  []uintptr
	// rememberedLost says that the set overflowed, so the next minor collection tenures the nursery.
	rememberedLost bool

	// Stress is for tests: a full collection moves every object that is not large, in the shortest slices.
	Stress bool

	nursery []Value // it has a block's shape, so that it can become one
	old     oldSpace
	pages   *pages
	client  Client
	budget  *Budget

	drawn    int // this heap's part of the budget
	external int
	plan
	due             bool
	fullDue         bool
	thorough        bool // the full collection was asked for
	repeating       bool // it repeats one that was interrupted
	collecting      bool
	suspended       bool
	uninterruptible bool
	sliceEnd        int // a count of Stats.Scanned
	full            fullCollection
	walk            tableWalk
	tablesChanged   bool // since the collection was suspended

	symbols    SymbolMap[struct{}]
	handles    handleTable
	pins       pinTable
	identities identityTable
	sampling   sampling
	tracer     Tracer
	stats      Stats
}

// Stats are a heap's counters, in bytes where they are sizes.
type Stats struct {
	Allocated int
	Copied    int
	// Scanned counts the words that collections have looked at.
	Scanned         int
	Collections     int
	FullCollections int
	Live            int // found by the last full collection
	PeakLive        int // the greatest Live so far
	Time            time.Duration
	LongestPause    time.Duration
}

// Init readies an empty heap.
func (h *Heap) Init(client Client, budget *Budget) {
	h.client, h.budget, h.pages = client, budget, &pages{}
	h.resizeNursery(firstNurseryBytes)
	h.planFullCollection()
}

// FreeWith arranges for h's memory to be freed if owner, the Go object that
// holds h, is dropped without Close.
func FreeWith[T any](h *Heap, owner *T) {
	runtime.AddCleanup(owner, (*pages).releaseAll, h.pages)
}

// Close releases every resource and frees the memory. No value of h may be used afterwards.
func (h *Heap) Close() {
	h.handles.closeAll()
	h.stats = h.Stats()
	if h.nurseryBytes() == firstNurseryBytes {
		leave(h.nursery)
	}
	h.pages.releaseAll()
	h.budget.used -= h.drawn
	*h = Heap{stats: h.stats, budget: h.budget, pages: h.pages}
}

// Stats returns the counters.
func (h *Heap) Stats() Stats {
	stats := h.stats
	stats.Allocated = h.Allocated()
	return stats
}

// Allocated returns the bytes allocated so far.
func (h *Heap) Allocated() int { return h.stats.Allocated + int(h.next-h.young) }

// InUse returns the bytes of all objects that have not been found dead.
func (h *Heap) InUse() int { return h.old.objectBytes() + int(h.next-h.young) }

// SlackBytes returns what the old blocks hold beyond their objects.
func (h *Heap) SlackBytes() int { return h.footprint() - h.size() }

// Due reports whether a collection is due.
func (h *Heap) Due() bool { return h.due }

// RequestFull makes a full collection due.
func (h *Heap) RequestFull() {
	h.fullDue = true
	h.setDue()
}

func (h *Heap) setDue() {
	if !h.due && !h.collecting {
		h.due = true
		h.client.CollectionDue()
	}
}

func (h *Heap) setLimit() {
	h.limit = h.young + h.youngBytes - nurserySlack
	if h.sampling.sampler != nil {
		h.limit = min(h.limit, h.next+uintptr(max(h.sampling.at-h.Allocated(), 0)))
	}
}

func (h *Heap) isYoung(address uintptr) bool { return address-h.young < h.youngBytes }

// IsYoung reports whether the next minor collection would move v.
func (h *Heap) IsYoung(v Value) bool { return h.isYoung(uintptr(v)) && v.IsPointer() }

func (h *Heap) allocate(bytes uintptr) uintptr {
	address := h.next
	if address+bytes > h.limit {
		return h.allocateSlowly(bytes)
	}
	h.next += bytes
	return address
}

func (h *Heap) allocateSlowly(bytes uintptr) uintptr {
	address, end := h.next, h.young+h.youngBytes
	if address+bytes > end-nurserySlack && bytes < h.youngBytes/2 {
		h.setDue()
	}
	if address+bytes > end {
		return h.allocateOld(bytes)
	}
	h.next += bytes
	h.sample(address, bytes)
	return address
}

// allocateOld makes an object old from birth. The next collection scans it.
func (h *Heap) allocateOld(bytes uintptr) uintptr {
	a := &h.old.wide
	address := a.next
	if a.next+bytes <= a.limit && bytes < largeBytes {
		a.next += bytes
	} else {
		address = h.place(a, bytes)
		h.checkGrowth()
	}
	if h.stats.Allocated += int(bytes); h.sampling.sampler != nil {
		h.sample(address, bytes)
	}
	return address
}
