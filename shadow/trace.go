package shadow

import "github.com/shadowlisp/shadowlisp/gc"

// tracing is how far a full trace has got.
type tracing struct {
	// reached lists the spaces whose names are yet to be traced, each from some shard on.
	reached []spacePart
	swept   spacePart // the next to sweep
}

type spacePart struct {
	space Space
	shard int
}

// TraceChanged visits the cells that Store changed. With the cells of changed
// activations, they are all of the table that a minor collection looks at.
func (t *Table) TraceChanged(tracer *gc.Tracer) {
	for _, c := range t.changed {
		tracer.Visit(t.At(c))
	}
	t.changed = t.changed[:0]
}

// StartTrace begins a full trace, with nothing marked.
func (t *Table) StartTrace() {
	t.epoch += gc.Fixnum(1)
	t.tracing = tracing{reached: t.tracing.reached[:0]}
	t.globals.Rewind()
}

// Mark stamps a cell kept for the purpose, and reports whether the current full
// trace had not done so yet.
func (t *Table) Mark(c Cell) bool {
	fresh := !t.Marked(c)
	*t.At(c) = t.epoch
	return fresh
}

// Marked reports whether the current full trace has stamped the cell.
func (t *Table) Marked(c Cell) bool { return *t.At(c) == t.epoch }

// TraceGlobal keeps a global, its value and its Origin through a full trace.
func (t *Table) TraceGlobal(tracer *gc.Tracer, g Global) {
	if t.Mark(g.Cell().Plus(globalMark)) {
		tracer.VisitAll(t.Slice(g.Cell(), globalTraced))
		if origin := t.Origin(g); origin != 0 {
			t.TraceGlobal(tracer, origin)
		}
	}
}

// KeepSpace keeps a space and its definitions through a full trace, once TraceSome has
// got to it. A name that was only mentioned stays as long as the code that mentions it.
func (t *Table) KeepSpace(s Space) {
	if sp := &t.spaces[s]; sp.mark != t.epoch {
		sp.mark, t.tracing.reached = t.epoch, append(t.tracing.reached, spacePart{space: s})
	}
}

// TraceSome traces a part of the spaces that are kept, and reports whether there was any left.
func (t *Table) TraceSome(tracer *gc.Tracer) bool {
	last := len(t.tracing.reached) - 1
	if last < 0 {
		return false
	}
	part := &t.tracing.reached[last]
	names := &t.spaces[part.space].names
	entries := names.Shard(part.shard)
	if part.shard++; part.shard == names.Shards() {
		t.tracing.reached = t.tracing.reached[:last]
	}
	tracer.Work(len(entries))
	for i := range entries {
		if entry := &entries[i]; entry.Name != 0 && (entry.Value.imported || t.IsDefined(entry.Value.global)) {
			t.TraceGlobal(tracer, entry.Value.global)
			tracer.Visit(&entry.Name)
		}
	}
	return true
}

// SweepSome is a step of gc.Client's SweepTables. Globals come last, since a space refers to them.
func (t *Table) SweepSome(tracer *gc.Tracer) bool {
	t.version++
	if int(t.tracing.swept.space) < len(t.spaces) {
		t.sweepSpace(tracer, &t.tracing.swept)
		return true
	}
	for range gc.ChunkWords / globalWords {
		g, ok := t.globals.Peek()
		if !ok {
			return false
		}
		keep := !tracer.IsCollection() || t.isMarked(g)
		switch tracer.Work(globalWords); {
		case !keep:
			t.Free(g.Cell(), globalWords)
			t.heap.Refund(globalBytes)
		case !tracer.IsCollection():
			tracer.VisitAll(t.Slice(g.Cell(), globalTraced))
		}
		t.globals.Pass(keep)
	}
	return true
}

func (t *Table) isMarked(g Global) bool { return t.Marked(g.Cell().Plus(globalMark)) }

// sweepSpace moves part on to the next.
func (t *Table) sweepSpace(tracer *gc.Tracer, part *spacePart) {
	sp := &t.spaces[part.space]
	switch tracer.Work(spaceBytes / gc.WordBytes); {
	case sp.names.Shards() == 0:
	case !tracer.IsCollection():
		sp.names.SweepShard(tracer, part.shard, nil)
	case sp.mark == t.epoch:
		sp.names.SweepShard(tracer, part.shard, func(b binding) bool { return t.isMarked(b.global) })
	default:
		sp.names.Free(t.heap)
		t.heap.Refund(spaceBytes)
		t.freeSpaces = append(t.freeSpaces, part.space)
	}
	if part.shard++; part.shard >= sp.names.Shards() {
		*part = spacePart{space: part.space + 1}
	}
}
