package machine

import (
	"iter"
	"math"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Activation is a frame of the program's own code, as people see it.
type Activation struct {
	Procedure *Procedure
	At        int
	// Locals is set with Config.Debug. The values are good until the next Run.
	Locals []Local
}

// Local is a variable of a frame. Its value is gc.Unbound once it has been collected.
type Local struct {
	Name  string
	Value gc.Value
}

// The names of the procedures that run a top-level form, and a form given to eval.
const (
	TopLevel = "top level"
	Eval     = "eval"
)

// Place returns the name to show for a frame, and where it is.
func (a Activation) Place() (string, source.Pos) {
	site, name := a.Procedure.SiteAt(a.At), a.Procedure.Name
	switch {
	case site.Loop != "" && (name == "" || name == TopLevel):
		name = site.Loop
	case name == "":
		name = "lambda"
	}
	return name, site.Pos
}

// Trace is the first and last frames of a stack, innermost first.
type Trace struct {
	Frames []Activation
	// Omitted counts the frames left out after the first TraceEnd.
	Omitted int
	// Within is the outermost hidden procedure above the first frame, or nil.
	Within *Procedure
}

// TraceEnd is how many frames a Trace has from each end of the stack.
const TraceEnd = 10

// allFrames yields the suspended activations, innermost first. None may be running.
func (m *Machine) allFrames(yield func(frame) bool) { m.framesBelow(m.Stack.Top)(yield) }

func (m *Machine) framesBelow(top int) iter.Seq[frame] {
	return func(yield func(frame) bool) {
		for top > 0 {
			f := m.topFrame(m.Stack.Words[:top])
			if top -= len(f.words); !yield(f) {
				return
			}
		}
		for object, co := m.control.Frames, m.control.Coroutine; ; object, co = co.Field(layout.CoroutineFrames), co.Field(layout.CoroutineResumer) {
			for ; object != gc.False; object = object.Field(layout.FrameNext) {
				if !yield(m.topFrame(heapFrameWords(object))) {
					return
				}
			}
			if co == gc.False {
				return
			}
		}
	}
}

// Activations yields the suspended activations of the program's own code,
// innermost first. No activation may be running.
func (m *Machine) Activations(yield func(Activation) bool) {
	for f := range m.allFrames {
		if p := m.ProcedureAt(f.run.Top); !p.Builtin() && !yield(Activation{Procedure: p, At: f.at()}) {
			return
		}
	}
}

// Builtin reports whether p is part of the standard libraries.
func (p *Procedure) Builtin() bool { return p.Pos.File != nil && p.Pos.File.Builtin }

// trace looks at no more than reach frames, and at fewer of a great many if the Run is
// cancelled. If it did not get to the end, it has only the first frames, and is not whole.
func (m *Machine) trace(reach int) (t Trace, whole bool) {
	var last [TraceEnd]Activation
	seen, further := 0, 0
	for f := range m.allFrames {
		if seen == reach || m.cancelledAfter(seen) {
			t.Omitted = max(m.WholeDepth()-seen, 0) + further
			return t, false
		}
		seen++
		p := m.ProcedureAt(f.run.Top)
		switch a := (Activation{Procedure: p, At: f.at()}); {
		case p.Builtin():
			if len(t.Frames) == 0 {
				t.Within = p
			}
		case len(t.Frames) < TraceEnd:
			t.Frames = append(t.Frames, a)
		default:
			last[further%TraceEnd] = a
			further++
		}
	}
	t.Omitted = max(further-TraceEnd, 0)
	for i := t.Omitted; i < further; i++ {
		t.Frames = append(t.Frames, last[i%TraceEnd])
	}
	return t, true
}

// eachOwnValues rebuilds from the shadow list what each frame's cells hold when it
// runs. A frame's values were displaced by the next activation of its procedure,
// if there is one; displaced holds the entries of those above top.
func (m *Machine) eachOwnValues(top int, displaced map[*Procedure][]gc.Value, visit func(Activation, func() []gc.Value) bool) {
	depth := m.Depth
	for f := range m.framesBelow(top) {
		p := m.ProcedureAt(f.run.Top)
		unbound := linkOf(f.words).IsUnbound()
		own := func() []gc.Value {
			if unbound {
				_, _, live := m.topShape(f.words)
				m.cleanUnbound(f.words, f.run, live)
				return f.words
			}
			if depth <= m.control.BaseDepth {
				return f.words
			}
			if entries, ok := displaced[p]; ok {
				return entries
			}
			cells := slices.Clone(m.Table.Cells(f.run))
			slices.Reverse(cells)
			return cells
		}
		if !visit(Activation{Procedure: p, At: f.at()}, own) {
			return
		}
		if !unbound {
			displaced[p] = f.words
		}
		depth--
	}
}

// addLocals gives the frames of the current trace their variables.
func (m *Machine) addLocals(t Trace, whole bool) {
	seen := 0
	m.eachOwnValues(m.Stack.Top, map[*Procedure][]gc.Value{}, func(a Activation, own func() []gc.Value) bool {
		if !whole && seen == len(t.Frames) {
			return false
		}
		if a.Procedure.Builtin() {
			return true
		}
		if seen < TraceEnd {
			t.Frames[seen].Locals = a.Procedure.locals(a.At, own())
		} else if seen-t.Omitted >= TraceEnd {
			t.Frames[seen-t.Omitted].Locals = a.Procedure.locals(a.At, own())
		}
		seen++
		return true
	})
}

func (p *Procedure) locals(at int, own []gc.Value) []Local {
	var locals []Local
	positions := map[string]int{}
	for _, v := range p.Variables {
		if at < v.From || at >= v.To || v.Cell >= p.Shadowed {
			continue
		}
		if i, hides := positions[v.Name]; hides {
			locals[i] = v.local(own[v.Cell])
		} else {
			positions[v.Name], locals = len(locals), append(locals, v.local(own[v.Cell]))
		}
	}
	return locals
}

func (v Variable) local(inCell gc.Value) Local {
	if v.Boxed && inCell.Is(gc.KindBox) {
		return Local{v.Name, inCell.Field(0)}
	}
	return Local{v.Name, inCell}
}

// storeTrace records in a condition where it was first raised: a vector of the
// omitted count and a site object for each frame. Only a limit's
// trace is whole, so that raising costs the same at any depth.
func (m *Machine) storeTrace(v gc.Value) {
	if !v.Is(gc.KindCondition) || v.Field(conditionTrace) != gc.False {
		return
	}
	reach := 4 * TraceEnd
	if KindOf(v).IsLimit() {
		reach = m.WholeDepth()
		m.workUnchecked(reach)
	}
	t, _ := m.trace(reach)
	m.setTrace(v, t)
}

func (m *Machine) setTrace(condition gc.Value, t Trace) {
	fields := []gc.Value{gc.Fixnum(t.Omitted)}
	for _, a := range t.Frames {
		fields = append(fields, m.New(gc.KindSite, gc.Value(a.Procedure.Entry), gc.Fixnum(a.At)))
	}
	m.Set(condition, conditionTrace, m.New(gc.KindVector, fields...))
}

// TraceOf returns the frames at which a condition was first raised.
func (m *Machine) TraceOf(condition gc.Value) Trace {
	stored := condition.Field(conditionTrace)
	if stored == gc.False {
		return Trace{}
	}
	t := Trace{Omitted: stored.Field(0).Int()}
	for _, site := range stored.Fields()[1:] {
		t.Frames = append(t.Frames, Activation{Procedure: m.ProcedureAt(shadow.Cell(site.Field(0))), At: site.Field(1).Int()})
	}
	return t
}

// traceFor returns the whole current trace, unless v was first raised somewhere else.
func (m *Machine) traceFor(v gc.Value) Trace {
	now, whole := m.trace(math.MaxInt)
	if v.Is(gc.KindCondition) {
		if first := m.TraceOf(v); len(first.Frames) > 0 && (len(now.Frames) == 0 ||
			first.Frames[0].Procedure != now.Frames[0].Procedure || first.Frames[0].At != now.Frames[0].At) {
			return first
		}
	}
	if m.Config.Debug {
		m.addLocals(now, whole)
	}
	return now
}

// NamesNearby returns the names of the variables in the frame's top-level form, in order.
func (a Activation) NamesNearby() []string {
	var names []string
	for _, p := range a.Procedure.Unit.Procedures {
		for _, v := range p.Variables {
			names = append(names, v.Name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}
