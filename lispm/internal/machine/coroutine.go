package machine

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
)

// A coroutine is a chain of heap frames with an extent and limits of its own.
// Resuming it exchanges these with the machine's, so while it runs its fields
// hold those of its resumer, and yielding exchanges them back. Frames come back
// from the heap one at a time, so a switch costs what has run since the last.
// Its depth counts from zero, and its root extent is a guard that takes every error.

// CoroutineState says where a coroutine is in its life.
type CoroutineState int

// The states of a coroutine. One that waits for another that it resumed is Active too.
const (
	Unstarted CoroutineState = iota
	Waiting
	Active
	Closing
	Dead
)

// StateOf returns the state of a coroutine.
func StateOf(co gc.Value) CoroutineState {
	return CoroutineState(co.Field(layout.CoroutineState).Int())
}

// String returns the status that programs see.
func (s CoroutineState) String() string {
	return [...]string{Unstarted: "suspended", Waiting: "suspended", Active: "running", Closing: "running", Dead: "dead"}[s]
}

func setState(co gc.Value, s CoroutineState) { co.Init(layout.CoroutineState, gc.Fixnum(int(s))) }

// NewCoroutine returns one that will call procedure, with the parameters and depth limits now in force.
func (m *Machine) NewCoroutine(procedure gc.Value) gc.Value {
	root := m.rootExtent()
	co := m.New(gc.KindCoroutine, gc.Fixnum(int(Unstarted)), procedure, root, m.control.Limits, gc.False, gc.False, 0, 0)
	root.Init(ExtentParent, root)
	root.Init(ExtentFirst, m.Builtin("%choose-coroutine-failure"))
	root.Init(layout.ExtentHandlers, m.List(root))
	root.Init(layout.ExtentParameters, m.control.Extent.Field(layout.ExtentParameters))
	root.Init(layout.ExtentCoroutine, co)
	return co
}

// CoroutineArg returns v, which must be a coroutine.
func (m *Machine) CoroutineArg(v gc.Value) gc.Value {
	return m.Expect(v.Is(gc.KindCoroutine), "a coroutine", v)
}

// ResumeCoroutine ends a Control primitive by going on with co, which is given the values.
func (m *Machine) ResumeCoroutine(co gc.Value, values []gc.Value) gc.Value {
	switch StateOf(co) {
	case Waiting:
		result := m.Values(values...)
		m.enterCoroutine(co, Active)
		return result
	case Unstarted:
		m.moveStackToHeap()
		procedure := co.Field(layout.CoroutineFrames)
		m.Set(co, layout.CoroutineFrames, gc.False)
		m.enterCoroutine(co, Active)
		return m.TailCall(procedure, values...)
	}
	m.Fail("the coroutine is " + StateOf(co).String())
	return gc.Unspecified
}

// ResumeDirectly ends the start of a Run that has set up a TailCall of resume. In the
// common case it takes that call's step and makes the switch, with no dispatch.
func (m *Machine) ResumeDirectly() gc.Value {
	if len(m.Args) > 2 || m.Fuel <= 0 || StateOf(m.Args[0]) != Waiting {
		return Transfer
	}
	m.Fuel--
	m.CallsSeen = m.Calls
	return m.ResumeCoroutine(m.Args[0], m.Args[1:])
}

// Yield ends a Control primitive by suspending the running coroutine. Its resumer is given the values.
func (m *Machine) Yield(values []gc.Value) gc.Value {
	switch co := m.control.Coroutine; {
	case co == gc.False:
		m.Fail("no coroutine is running")
	case !m.inCoroutine():
		m.Fail("cannot yield across a call from Go or from another interpreter")
	case StateOf(co) == Closing:
		m.Fail("the coroutine is being closed")
	}
	result := m.Values(values...)
	m.moveStackToHeap()
	m.leaveCoroutine(Waiting)
	return result
}

// CloseCoroutine ends a Control primitive by running the pending dynamic-wind thunks of co, which is then dead.
func (m *Machine) CloseCoroutine(co gc.Value) gc.Value {
	switch StateOf(co) {
	case Active, Closing:
		m.Fail("the coroutine is running")
	case Waiting:
		if winder := co.Field(layout.CoroutineExtent).Field(layout.ExtentWinder); KindOfExtent(winder) != ExtentRoot {
			unwind := m.Builtin("%unwind-coroutine")
			m.enterCoroutine(co, Closing)
			return m.TailCall(unwind, m.rootOf(m.control.Extent))
		}
	}
	m.bury(co)
	return gc.Unspecified
}

// EndCoroutine drops the running coroutine's frames, and goes on with its resumer. No activation may be running.
func (m *Machine) EndCoroutine() {
	m.cut(m.control.BaseDepth)
	co := m.control.Coroutine
	m.leaveCoroutine(Dead)
	m.bury(co)
}

// bury lets go of all that a coroutine holds.
func (m *Machine) bury(co gc.Value) {
	for _, field := range [...]int{layout.CoroutineFrames, layout.CoroutineExtent, layout.CoroutineLimits, layout.CoroutineOverflow} {
		m.Set(co, field, gc.False)
	}
	setState(co, Dead)
}

// inCoroutine reports whether a coroutine is running that the innermost Run resumed.
func (m *Machine) inCoroutine() bool { return m.resumedHere(m.control.Coroutine) }

func (m *Machine) resumedHere(co gc.Value) bool {
	return co != gc.False && co.Field(layout.CoroutineLevel) == gc.Fixnum(m.control.RunLevel)
}

func (m *Machine) enterCoroutine(co gc.Value, state CoroutineState) {
	m.moveStackToHeap()
	setState(co, state)
	m.Set(co, layout.CoroutineResumer, m.control.Coroutine)
	co.Init(layout.CoroutineBase, gc.Fixnum(m.control.RunBase))
	co.Init(layout.CoroutineLevel, gc.Fixnum(m.control.RunLevel))
	m.control.Coroutine, m.control.RunBase = co, 0
	m.exchange(co)
}

func (m *Machine) leaveCoroutine(state CoroutineState) {
	co := m.control.Coroutine
	setState(co, state)
	m.control.Coroutine, m.control.RunBase = co.Field(layout.CoroutineResumer), co.Field(layout.CoroutineBase).Int()
	m.Set(co, layout.CoroutineResumer, gc.False)
	m.exchange(co)
}

// exchange swaps the machine's continuation with the one in co. The stack is empty.
func (m *Machine) exchange(co gc.Value) {
	c := &m.control
	frames, extent, limits, overflow := co.Field(layout.CoroutineFrames), co.Field(layout.CoroutineExtent), co.Field(layout.CoroutineLimits), co.Field(layout.CoroutineOverflow)
	m.Set(co, layout.CoroutineFrames, c.Frames)
	m.Set(co, layout.CoroutineExtent, c.Extent)
	if c.Extent = extent; limits == c.Limits && overflow == c.Overflow && c.HeadroomFrom == 0 {
		m.setFrames(frames)
		return
	}
	m.Set(co, layout.CoroutineLimits, c.Limits)
	m.Set(co, layout.CoroutineOverflow, c.Overflow)
	c.Limits, c.Overflow, c.HeadroomFrom, m.headroomCeiling = limits, overflow, 0, 0
	m.replaceFrames(frames)
	m.setMarks()
}

// resumers yields each coroutine that is running, innermost first. Each holds its resumer's frames.
func (m *Machine) resumers(yield func(gc.Value) bool) {
	for co := m.control.Coroutine; co != gc.False && yield(co); {
		co = co.Field(layout.CoroutineResumer)
	}
}

// WholeDepth counts the frames of the running coroutine and of all that wait for it.
// Once the Run is cancelled, it counts only those of the nearest pollItems coroutines.
func (m *Machine) WholeDepth() int {
	depth, passed := m.Depth, 0
	for co := range m.resumers {
		if passed++; m.cancelledAfter(passed) {
			break
		}
		if frames := co.Field(layout.CoroutineFrames); frames != gc.False {
			depth += frames.Field(layout.FrameDepth).Int()
		}
	}
	return depth
}
