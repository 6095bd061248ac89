package gc

import "slices"

// Resource is a Go object that a heap reaches through a handle. It holds no Value.
type Resource interface {
	// Release runs once: when the handle is found dead, or the heap closes.
	// It may Refund, and must not otherwise use the heap.
	Release()
	// Clone returns the resource that a copy of the heap holds in its place.
	Clone() Resource
}

// Passive is a resource that holds only memory, so its release can wait for an ordinary collection.
type Passive interface {
	Resource
	IsPassive()
}

const (
	// handleBytes is charged for a table entry and a small Go object.
	handleBytes = 128
	// maxYoungHandles makes a collection due before dead resources pile up.
	maxYoungHandles = 64
	// Handles that outlive the nursery make a full collection due, but not one that traces more than this for each.
	tracedPerHandle = 8 * handleBytes
)

type handle struct {
	object   Value
	resource Resource // nil in a free entry
}

type handleTable struct {
	entries []handle
	free    []int
	young   []int
	dead    []Resource
	live    int // that are not Passive
	fullAt  int // the size at which a full collection falls due
}

// NewHandle returns an object that stands for r. If it panics with Exhausted, r
// is still the caller's to release.
func (h *Heap) NewHandle(r Resource) Value {
	v := h.Raw(KindHandle, WordBytes)
	h.Charge(handleBytes)
	h.NoteTablesChanged()
	t := &h.handles
	index := len(t.entries)
	if last := len(t.free) - 1; last >= 0 {
		index, t.free = t.free[last], t.free[:last]
	} else {
		t.entries = append(t.entries, handle{})
	}
	v.Init(0, Value(index))
	t.entries[index] = handle{v, r}
	t.young = append(t.young, index)
	t.count(r, 1)
	if len(t.young) >= maxYoungHandles {
		h.fullDue = h.fullDue || t.size() > t.fullAt+2*maxYoungHandles+(h.size()+h.client.RootBytes())/tracedPerHandle
		h.setDue()
	}
	return v
}

func (t *handleTable) size() int { return len(t.entries) - len(t.free) }

func (t *handleTable) count(r Resource, change int) {
	if _, passive := r.(Passive); !passive {
		t.live += change
	}
}

// Resource returns what a handle stands for, or nil if v is not a handle.
func (h *Heap) Resource(v Value) Resource {
	if !v.Is(KindHandle) {
		return nil
	}
	return h.handles.entries[v.Field(0)].resource
}

// HasResources reports whether any resource that is not Passive awaits its release.
func (h *Heap) HasResources() bool { return h.handles.live > 0 }

// EachResource calls visit with each resource that has not been released.
func (h *Heap) EachResource(visit func(Resource)) {
	for _, entry := range h.handles.entries {
		if entry.resource != nil {
			visit(entry.resource)
		}
	}
}

func (t *handleTable) sweepYoung(tracer *Tracer) {
	for _, i := range t.young {
		t.sweepEntry(tracer, i)
	}
	t.young = t.young[:0]
}

// sweepChunk returns where the next chunk starts.
func (t *handleTable) sweepChunk(tracer *Tracer, from int) int {
	end := min(from+ChunkWords, len(t.entries))
	for i := from; i < end; i++ {
		t.sweepEntry(tracer, i)
	}
	tracer.countRoots(end - from)
	return end
}

func (t *handleTable) sweepEntry(tracer *Tracer, i int) {
	entry := &t.entries[i]
	if entry.resource != nil && !tracer.Survives(&entry.object) {
		t.dead = append(t.dead, entry.resource)
		t.count(entry.resource, -1)
		*entry = handle{}
		t.free = append(t.free, i)
		tracer.heap.Refund(handleBytes)
	}
}

// releaseSome releases a few dead resources, and reports whether more are left.
func (t *handleTable) releaseSome() bool {
	for i := 0; i < 2*maxYoungHandles && len(t.dead) > 0; i++ {
		r := t.dead[0]
		t.dead[0], t.dead = nil, t.dead[1:]
		r.Release()
	}
	return len(t.dead) > 0
}

func (t *handleTable) closeAll() {
	for _, entry := range t.entries {
		if entry.resource != nil {
			t.dead = append(t.dead, entry.resource)
		}
	}
	t.entries = nil
	for t.releaseSome() {
	}
}

func (t *handleTable) clone() handleTable {
	clone := handleTable{entries: slices.Clone(t.entries), free: slices.Clone(t.free), live: t.live, fullAt: t.fullAt}
	for i, entry := range clone.entries {
		if entry.resource != nil {
			clone.entries[i].resource = entry.resource.Clone()
		}
	}
	return clone
}
