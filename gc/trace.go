package gc

type traceMode uint8

const (
	promoteMode traceMode = iota // move young objects
	markMode                     // mark old objects; there are no young ones
	inspectMode                  // pass each slot to a function
)

// Tracer is one pass over the values that a heap's client holds.
type Tracer struct {
	// Full is set when every root is visited, and not only the changed ones.
	Full bool

	heap    *Heap
	mode    traceMode
	inspect func(*Value)
}

func (h *Heap) startTrace(mode traceMode) *Tracer {
	h.tracer = Tracer{heap: h, mode: mode, Full: mode != promoteMode}
	return &h.tracer
}

func (h *Heap) startInspection(inspect func(*Value)) *Tracer {
	t := h.startTrace(inspectMode)
	t.inspect = inspect
	return t
}

// HasYoung reports whether there are young objects. If not, a minor collection need visit no root.
func (t *Tracer) HasYoung() bool { return t.heap.next > t.heap.young }

// IsCollection reports whether this trace is part of one. Other traces must free nothing.
func (t *Tracer) IsCollection() bool { return t.mode != inspectMode }

// Visit keeps the value in a root alive, and updates the root if it moves.
func (t *Tracer) Visit(root *Value) {
	switch v := *root; {
	case !v.IsPointer():
	case t.mode == inspectMode:
		t.inspect(root)
	case t.mode == markMode:
		t.heap.mark(v)
	case t.heap.isYoung(uintptr(v)):
		*root = t.heap.promote(v)
	}
}

// VisitAll visits each of the roots.
func (t *Tracer) VisitAll(roots []Value) {
	h := t.heap
	t.countRoots(len(roots))
	for i, v := range roots {
		if v.IsPointer() && (t.Full || h.isYoung(uintptr(v))) {
			t.Visit(&roots[i])
		}
	}
}

// Work counts words that a client has read but not visited, toward the end of a slice.
func (t *Tracer) Work(words int) { t.heap.stats.Scanned += words }

func (t *Tracer) countRoots(words int) {
	if t.Work(words); t.mode == markMode {
		t.heap.full.rootBytes += words * WordBytes
	}
}

// Survives reports whether the value in a weak root is alive after the trace, and updates the root if it has moved.
func (t *Tracer) Survives(root *Value) (alive bool) {
	switch h, v := t.heap, *root; {
	case !v.IsPointer():
	case t.mode == inspectMode:
		t.inspect(root)
	case t.mode == markMode:
		return h.isMarked(v)
	case h.isYoung(uintptr(v)):
		*root, alive = forwarded(v)
		return alive
	}
	return true
}

// forwarded returns the new value of an object that has been moved.
func forwarded(v Value) (Value, bool) {
	if first := *word(v.address()); uint8(first) == byteMoved {
		return first >> 8, true
	}
	return v, false
}

// eachPointer calls visit with the slots of a region that hold addresses, and
// returns where it stopped: after about limit bytes, or at the end. No value looks
// like a header, so pairs need none. If anchor is set, it is given each anchor.
func eachPointer(r region, limit int, visit func(*Value), anchor func(Kind, Value)) uintptr {
	address, end := r.start, r.start+uintptr(min(r.bytes(), limit))
	for address < end {
		slot := word(address)
		v := *slot
		address += WordBytes
		switch {
		case v&1 == 0:
		case v&7 != tagImmediate:
			visit(slot)
		case uint8(v) != byteHeader:
		case headerKind(v) >= firstRaw:
			address += headerBytes(v) - WordBytes
		case headerKind(v) >= firstAnchor && anchor != nil:
			anchor(headerKind(v), *word(address))
		}
	}
	return address
}

// chunkBytes is how much of a long region is scanned at a time.
const chunkBytes = 32 << 10

// scanChunk is eachPointer for the start of the last of some regions, which it
// takes off them. It returns that part.
func (h *Heap) scanChunk(regions *[]region, visit func(*Value), anchor func(Kind, Value)) region {
	last := len(*regions) - 1
	r := (*regions)[last]
	*regions = (*regions)[:last]
	stop := eachPointer(r, chunkBytes, visit, anchor)
	if stop < r.end {
		*regions = append(*regions, region{stop, r.end})
	}
	h.stats.Scanned += min(int(stop-r.start), chunkBytes) / WordBytes
	return region{r.start, stop}
}
