package machine

import (
	"cmp"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// roots is the machine as its heap sees it. Its tables are the arguments, the stack, the code and the globals.
type roots struct{ *Machine }

// tracing is how far a full trace has got in the tables.
type tracing struct {
	args int
	// The frames below uncleaned may still hold dead variables. When none does, the stack's words are visited from the bottom.
	uncleaned, visited int
	// holders has an entry for each procedure, by its index; see cleanFrames.
	holders []int
	// reached lists the units that are marked, and yet to be visited.
	reached []unitPart
	// inspected is where the sweep is in its current unit.
	inspected int
}

// unitPart stands for a unit's constants, procedures and globals, each from an index on.
type unitPart struct {
	unit *Unit
	from int
}

func (r roots) CollectionDue() {
	r.takeBackFuel()
	r.setFloor()
}

func (r roots) Interrupted() bool { return r.IsRunning() && r.isCancelled() }

func (r roots) RootBytes() int { return r.Table.BytesInUse()/4 + r.Stack.Top*gc.WordBytes }

// changedFrames counts those above the watermark.
func (m *Machine) changedFrames() int { return m.Depth - max(m.control.Watermark, m.control.BaseDepth) }

func (r roots) ChangedWords() int {
	const decoding = 4 // a frame, in the time of a word
	words := len(r.Args)
	if frames := r.changedFrames(); frames > 0 {
		words += frames * (decoding + r.Stack.Top/(r.Depth-r.control.BaseDepth))
	}
	return words
}

func (r roots) TraceRoots(t *gc.Tracer) {
	m := r.Machine
	for _, root := range [...]*gc.Value{&m.Callee, &m.Result, &m.control.Frames, &m.control.Extent, &m.control.Limits, &m.control.Overflow, &m.control.Coroutine, &m.run.escape} {
		t.Visit(root)
	}
	if t.VisitAll(m.slots); t.Full {
		return
	}
	if m.Table.TraceChanged(t); !t.HasYoung() {
		return
	}
	t.VisitAll(m.Args)
	top, last := m.Stack.Top, shadow.Cell(0)
	for range m.changedFrames() {
		run, size, live := m.topShape(m.Stack.Words[:top])
		words := m.Stack.Words[top-size : top]
		if linkOf(words).IsUnbound() {
			m.cleanUnbound(words, run, live)
		} else if run.Top != last { // a recursion's frames share their cells
			t.VisitAll(m.Table.Cells(run))
			last = run.Top
		}
		t.VisitAll(words)
		top -= size
	}
}

func (r roots) StartTables() {
	at := &r.tracing
	*at = tracing{uncleaned: r.Stack.Top, holders: at.holders[:0], reached: at.reached[:0]}
	if r.Stack.Top > 0 {
		at.holders = append(at.holders, make([]int, len(r.code.procedures))...)
	}
	r.code.units.Rewind()
	r.Table.StartTrace()
}

// TraceTables visits no cell before the dead variables have been forgotten.
func (r roots) TraceTables(t *gc.Tracer) bool {
	m, at := r.Machine, &r.tracing
	switch last := len(at.reached) - 1; {
	case at.uncleaned > 0:
		m.cleanFrames(t)
	case at.visited < m.Stack.Top:
		t.VisitAll(gc.Chunk(m.Stack.Words[:m.Stack.Top], at.visited))
		at.visited += gc.ChunkWords
	case at.args < len(m.Args):
		t.VisitAll(gc.Chunk(m.Args, at.args))
		at.args += gc.ChunkWords
	case last >= 0:
		part := &at.reached[last]
		for _, g := range gc.Chunk(part.unit.globals, part.from) {
			m.Table.TraceGlobal(t, g)
		}
		if part.from = m.visitUnit(t, *part); part.from == 0 {
			at.reached[last], at.reached = unitPart{}, at.reached[:last]
		}
	default:
		return m.Table.TraceSome(t)
	}
	return true
}

func (r roots) TraceAnchor(t *gc.Tracer, kind gc.Kind, name gc.Value) {
	switch {
	case kind != gc.KindGlobal && kind != gc.KindEnvironment:
		r.keepUnit(t, r.ProcedureAt(shadow.Cell(name)).Unit)
	case !t.IsCollection():
	case kind == gc.KindGlobal:
		r.Table.TraceGlobal(t, shadow.Global(name))
	default:
		r.Table.KeepSpace(shadow.Space(name.Int()))
	}
}

func (r roots) SweepTables(t *gc.Tracer) bool {
	m, at := r.Machine, &r.tracing
	u, ok := m.code.units.Peek()
	switch {
	case !ok:
		return m.Table.SweepSome(t)
	case !t.IsCollection():
		if at.inspected = m.visitUnit(t, unitPart{u, at.inspected}); at.inspected == 0 {
			m.code.units.Pass(true)
		}
	case m.Table.Marked(u.start):
		m.code.units.Pass(true)
	default:
		m.free(u)
		m.code.units.Pass(false)
		t.Work(unitWork * len(u.Procedures))
	}
	t.Work(unitWork)
	return true
}

// unitWork is what a look at a unit or a procedure counts for, in words.
const unitWork = 8

// keepUnit does nothing in an inspection, whose sweep visits every unit.
func (m *Machine) keepUnit(t *gc.Tracer, u *Unit) {
	if t.IsCollection() && m.Table.Mark(u.start) {
		m.tracing.reached = append(m.tracing.reached, unitPart{unit: u})
	}
}

// visitUnit visits a chunk of a unit's cells. It returns where the next starts, or 0 after the last.
func (m *Machine) visitUnit(t *gc.Tracer, part unitPart) (next int) {
	u := part.unit
	constants := m.Table.Slice(u.Constant(0), u.constants+len(u.Procedures))
	t.VisitAll(gc.Chunk(constants, part.from))
	for _, p := range gc.Chunk(u.Procedures, part.from) {
		t.VisitAll(m.Table.Cells(p.Run()))
		t.Work(unitWork)
	}
	if next = part.from + gc.ChunkWords; next < max(len(constants), len(u.globals)) {
		return next
	}
	return 0
}

// cleanFrames forgets the dead variables of some frames, and keeps their code. A bound
// frame's own values are in the cells, or else in the entries of the next bound frame of the
// same procedure, which displaced them. So a procedure's holder is 0 until a frame of it is met,
// -1 until a bound one is, and then 1 more than where the last bound one starts.
func (m *Machine) cleanFrames(t *gc.Tracer) {
	top := m.tracing.uncleaned
	for end := max(top-gc.ChunkWords, 0); top > end; {
		run, size, live := m.topShape(m.Stack.Words[:top])
		unbound, index := linkOf(m.Stack.Words[:top]).IsUnbound(), layout.HeaderAt(&m.Table, run.Top).Index
		top -= size
		holder := &m.tracing.holders[index]
		if *holder == 0 {
			m.keepUnit(t, m.code.procedures[index].Unit)
		}
		switch {
		case unbound:
			forgetDead(m.Stack.Words[top:], run, live)
			*holder = cmp.Or(*holder, -1)
			continue
		case *holder > 0:
			forgetDead(m.Stack.Words[*holder-1:], run, live)
		default:
			eachDead(run, live, func(cell int) { *m.Table.At(run.Cell(cell)) = gc.Unbound })
		}
		*holder = top + 1
	}
	t.Work((m.tracing.uncleaned - top) / 2)
	m.tracing.uncleaned = top
}
