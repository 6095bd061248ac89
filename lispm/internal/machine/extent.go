package machine

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// The dynamic environment is a chain of extents, one for each dynamic-wind,
// parameterize, handler, prompt and scoped limit that has been entered. Each
// caches what holds inside it, so that no lookup walks the chain.

// ExtentKind says what began an extent, and what its First and Second fields hold.
type ExtentKind int

// The kinds of extent.
const (
	ExtentRoot       ExtentKind = iota // of the machine, or of a coroutine: then as ExtentGuard
	ExtentWind                         // the before and after thunks
	ExtentHost                         // a call from Go back into Lisp
	ExtentParameters                   // a list of parameters and one of their values
	ExtentHandler                      // the handler
	ExtentHandling                     // a handler is running: how many handlers are passed over
	ExtentGuard                        // a procedure from a condition to a thunk or #f
	ExtentPrompt                       // the tag and the handler
	ExtentLimits                       // the vector of depth limits
	ExtentOverflow                     // the number of words and the handler
	ExtentEval                         // nothing
	ExtentOverflowed                   // an overflow handler is running: its extent, and how many are inside that
	ExtentTransit                      // a guard's test or a wind thunk is running, in the middle of a jump
)

// The fields of an extent.
const (
	ExtentParent = iota
	ExtentFirst
	ExtentSecond
)

// ParameterConverter is the field of a parameter that holds its converter, or #f.
const ParameterConverter = layout.ParameterValue + 1

func (m *Machine) rootExtent() gc.Value {
	root := m.Filled(gc.KindExtent, layout.ExtentFields, gc.Fixnum(0))
	root.Init(layout.ExtentParameters, gc.Nil)
	root.Init(layout.ExtentHandlers, gc.Nil)
	root.Init(layout.ExtentWinder, root)
	root.Init(layout.ExtentLimits, m.control.Limits)
	root.Init(layout.ExtentOverflow, gc.False)
	root.Init(layout.ExtentCoroutine, gc.False)
	return root
}

// KindOfExtent returns what began an extent.
func KindOfExtent(extent gc.Value) ExtentKind {
	return ExtentKind(extent.Field(layout.ExtentKind).Int())
}

// Extent returns the current extent.
func (m *Machine) Extent() gc.Value { return m.control.Extent }

// SetExtent changes the dynamic environment, but not the limits: they belong to
// the stack, which stays as it is.
func (m *Machine) SetExtent(extent gc.Value) { m.control.Extent = extent }

// Handlers returns the current handlers: procedures and guard extents, innermost first.
func (m *Machine) Handlers() gc.Value { return m.control.Extent.Field(layout.ExtentHandlers) }

// PushExtent begins an extent that belongs to the running activation.
func (m *Machine) PushExtent(kind ExtentKind, first, second gc.Value) {
	e := m.New(gc.KindExtent, m.control.Extent.Fields()...)
	e.Init(ExtentParent, m.control.Extent)
	e.Init(ExtentFirst, first)
	e.Init(ExtentSecond, second)
	e.Init(layout.ExtentKind, gc.Fixnum(int(kind)))
	e.Init(layout.ExtentDepth, gc.Fixnum(m.Depth))
	e.Init(layout.ExtentLimits, m.control.Limits)
	e.Init(layout.ExtentOverflow, m.control.Overflow)
	switch kind {
	case ExtentWind, ExtentHost:
		e.Init(layout.ExtentWinder, e)
		e.Init(layout.ExtentWinders, e.Field(layout.ExtentWinders)+gc.Fixnum(1))
		if kind == ExtentHost {
			e.Init(layout.ExtentHandlers, gc.Nil)
		}
	case ExtentParameters:
		e.Init(layout.ExtentParameters, m.rebind(e.Field(layout.ExtentParameters), first, second))
	case ExtentHandler:
		e.Init(layout.ExtentHandlers, m.Cons(first, m.Handlers()))
	case ExtentHandling:
		handlers := m.Handlers()
		for i := 0; i < first.Int() && handlers != gc.Nil; i++ {
			handlers = handlers.Cdr()
		}
		e.Init(layout.ExtentHandlers, handlers)
	case ExtentGuard:
		e.Init(layout.ExtentHandlers, m.Cons(e, m.Handlers()))
	case ExtentEval:
		e.Init(layout.ExtentEvals, e.Field(layout.ExtentEvals)+gc.Fixnum(1))
	case ExtentLimits:
		m.setBounds(first, m.control.Overflow)
	case ExtentOverflow:
		e.Init(layout.ExtentBound, gc.Fixnum(min(m.StackWords()+first.Int(), overflowBound(m.control.Overflow))))
		m.setBounds(m.control.Limits, e)
	case ExtentOverflowed:
		overflow := m.control.Overflow
		for i := 0; i < second.Int() && overflow != gc.False; i++ {
			overflow = overflow.Field(layout.ExtentOverflow)
		}
		if e.Init(ExtentFirst, overflow); overflow != gc.False {
			m.setBounds(m.control.Limits, overflow.Field(layout.ExtentOverflow))
		}
	}
	m.control.Extent = e
}

// RepeatExtent begins an extent like one that was captured inside a prompt, for
// frames that PushFrames will put on the running activation's caller.
func (m *Machine) RepeatExtent(extent, prompt gc.Value) {
	switch KindOfExtent(extent) {
	case ExtentHost:
		m.failReentry()
	case ExtentTransit: // the frames that make the jump know only the old extents
		m.Fail("cannot resume a continuation that was captured in a guard's test, or in a dynamic-wind thunk run by a jump")
	}
	m.PushExtent(KindOfExtent(extent), extent.Field(ExtentFirst), extent.Field(ExtentSecond))
	inside := extent.Field(layout.ExtentDepth).Int() - (prompt.Field(layout.ExtentDepth).Int() + 1)
	m.control.Extent.Init(layout.ExtentDepth, gc.Fixnum(m.Depth+inside))
}

// PendingEvals returns the number of evals that the running code is nested in.
func (m *Machine) PendingEvals() int { return m.control.Extent.Field(layout.ExtentEvals).Int() }

// InTailOfEval reports whether the running activation returns straight to the
// end of an eval, so that another eval adds no nesting.
func (m *Machine) InTailOfEval() bool {
	return KindOfExtent(m.control.Extent) == ExtentEval && m.control.Extent.Field(layout.ExtentDepth).Int()+1 == m.Depth
}

// PopExtent ends the current extent.
func (m *Machine) PopExtent() {
	if kind := KindOfExtent(m.control.Extent); kind != ExtentRoot && kind != ExtentHost {
		m.restoreBounds(m.control.Extent)
		m.control.Extent = m.control.Extent.Field(ExtentParent)
	}
}

func (m *Machine) restoreBounds(extent gc.Value) {
	m.setBounds(extent.Field(layout.ExtentLimits), extent.Field(layout.ExtentOverflow))
}

func (m *Machine) setBounds(limits, overflow gc.Value) {
	if limits != m.control.Limits || overflow != m.control.Overflow {
		m.control.Limits, m.control.Overflow = limits, overflow
		m.setMarks()
	}
}

// WindPath returns the wind and host extents to leave, innermost first, and
// those to enter, outermost first, on the way to target. If that is outside the
// running coroutine, the path goes only as far as the coroutine's root extent.
func (m *Machine) WindPath(target gc.Value) (leave, enter gc.Value) {
	outer := func(winder gc.Value) gc.Value { return winder.Field(ExtentParent).Field(layout.ExtentWinder) }
	var leaving, last []gc.Value
	if co := target.Field(layout.ExtentCoroutine); co != m.control.Coroutine {
		if co != gc.False && StateOf(co) != Active && StateOf(co) != Closing {
			m.Raise(m.NewCondition(Error, "cannot enter a continuation of a coroutine that is "+StateOf(co).String()+"; only resume goes into a coroutine"))
		}
		target = m.rootOf(m.control.Extent)
		last = append(last, target)
	}
	enter = gc.Nil
	for from, to := m.control.Extent.Field(layout.ExtentWinder), target.Field(layout.ExtentWinder); from != to; m.Work(1) {
		if from.Field(layout.ExtentWinders).Int() >= to.Field(layout.ExtentWinders).Int() {
			leaving, from = append(leaving, from), outer(from)
			continue
		}
		if KindOfExtent(to) == ExtentHost {
			m.failReentry()
		}
		enter, to = m.Cons(to, enter), outer(to)
	}
	return m.List(append(leaving, last...)...), enter
}

// RootExtent returns the extent that the machine begins in.
func (m *Machine) RootExtent() gc.Value {
	extent := m.control.Extent
	for co := range m.resumers {
		extent = co.Field(layout.CoroutineExtent)
		m.workUnchecked(itemsPerStep)
	}
	m.workUnchecked(extent.Field(layout.ExtentWinders).Int())
	return m.rootOf(extent)
}

// rootOf returns the root of the coroutine, or else the machine, that an extent is part of.
func (m *Machine) rootOf(extent gc.Value) gc.Value {
	winder := extent.Field(layout.ExtentWinder)
	for n := 0; KindOfExtent(winder) != ExtentRoot; n++ {
		m.PollAfter(n)
		winder = winder.Field(ExtentParent).Field(layout.ExtentWinder)
	}
	return winder
}

// RunExtent returns the extent in which the innermost Run began.
func (m *Machine) RunExtent() gc.Value {
	winder := m.control.Extent.Field(layout.ExtentWinder)
	for co := m.control.Coroutine; m.resumedHere(co); co = co.Field(layout.CoroutineResumer) {
		winder = co.Field(layout.CoroutineExtent).Field(layout.ExtentWinder)
	}
	for n := 0; KindOfExtent(winder) == ExtentWind; n++ {
		m.PollAfter(n)
		winder = winder.Field(ExtentParent).Field(layout.ExtentWinder)
	}
	return winder
}

func (m *Machine) failReentry() {
	m.Raise(m.NewCondition(Error, "cannot re-enter a continuation that was captured inside a call from Go, which has returned"))
}

// NewParameter returns a parameter object. The converter is a procedure or gc.False.
func (m *Machine) NewParameter(value, converter gc.Value) gc.Value {
	return m.New(gc.KindParameter, value, converter)
}

// applyParameter reads a parameter or, given an argument, sets it.
func (m *Machine) applyParameter(parameter gc.Value) gc.Value {
	switch len(m.Args) {
	case 0:
		return m.ParameterValue(parameter)
	case 1:
		value := m.Args[0]
		return m.TailCall(m.Builtin("%set-parameter"), parameter, value)
	}
	m.failArity(0, 1)
	return gc.Unspecified
}

// ParameterValue returns a parameter's value in the current extent.
func (m *Machine) ParameterValue(parameter gc.Value) gc.Value {
	if binding := m.parameterBinding(parameter); binding != gc.False {
		return binding.Cdr()
	}
	return parameter.Field(layout.ParameterValue)
}

// SetParameter changes the value that the innermost parameterize gave a
// parameter or, outside any, the parameter's own.
func (m *Machine) SetParameter(parameter, value gc.Value) {
	if binding := m.parameterBinding(parameter); binding != gc.False {
		m.SetCdr(binding, value)
	} else {
		m.Set(parameter, layout.ParameterValue, value)
	}
}

// parameterBinding returns the pair of a parameter and its value in the current extent, or gc.False.
func (m *Machine) parameterBinding(parameter gc.Value) gc.Value {
	n := 0
	for rest := m.control.Extent.Field(layout.ExtentParameters); rest != gc.Nil; rest = rest.Cdr() {
		if n++; rest.Car().Car() == parameter {
			m.WorkItems(n)
			return rest.Car()
		}
	}
	m.WorkItems(n)
	return gc.False
}

func (m *Machine) rebind(bindings, parameters, values gc.Value) gc.Value {
	for ; parameters != gc.Nil; parameters, values = parameters.Cdr(), values.Cdr() {
		others := bindings
		bindings = m.List(m.Cons(parameters.Car(), values.Car()))
		for ; others != gc.Nil; others = others.Cdr() {
			m.Work(1)
			if others.Car().Car() != parameters.Car() {
				bindings = m.Cons(others.Car(), bindings)
			}
		}
	}
	return bindings
}
