package gc

// The tables are the roots that may be long: the client's, and the heap's own pins, symbols
// and handles. A full trace goes through them a step at a time, the strong ones first.

// tableWalk is how far a full trace has got in the heap's own tables.
type tableWalk struct {
	pin, symbolShard, handle int
	clientSwept              bool
}

// NoteTablesChanged is for a client that changes its tables, or looks in a weak one, while
// a collection may be suspended. That collection then starts its pass over them again.
func (h *Heap) NoteTablesChanged() { h.tablesChanged = true }

func (h *Heap) startTables() {
	h.walk = tableWalk{}
	h.client.StartTables()
}

// traceSomeTables takes a step through the strong tables, and reports whether there was any left.
func (h *Heap) traceSomeTables(t *Tracer) bool {
	if pins := Chunk(h.pins.values, h.walk.pin); len(pins) > 0 {
		t.VisitAll(pins)
		h.walk.pin += len(pins)
		return true
	}
	return h.client.TraceTables(t)
}

// sweepSomeTables is traceSomeTables for the weak ones. Each may refer to what a later one holds.
func (h *Heap) sweepSomeTables(t *Tracer) bool {
	switch w := &h.walk; {
	case !w.clientSwept:
		w.clientSwept = !h.client.SweepTables(t)
	case w.symbolShard < h.symbols.Shards():
		h.symbols.SweepShard(t, w.symbolShard, nil)
		w.symbolShard++
	case w.handle < len(h.handles.entries):
		w.handle = h.handles.sweepChunk(t, w.handle)
	default:
		return false
	}
	return true
}

// inspectSomeTables is a step of a pass that gives every address in the tables to a function.
func (h *Heap) inspectSomeTables(inspect func(*Value)) bool {
	t := h.startInspection(inspect)
	return h.traceSomeTables(t) || h.sweepSomeTables(t)
}
