package machine

import (
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Failure is why a Run gave no value.
type Failure struct {
	Kind Kind
	// Raised is the uncaught object, good until the next Run. If it is
	// gc.Unbound there was none, and Message says what happened.
	Raised  gc.Value
	Message string
	Cause   error
	// Pos is the place at fault, if one is known.
	Pos   source.Pos
	Trace Trace
	// ExitCode is what (exit) was given, when Kind is Exited.
	ExitCode int
}

// runState belongs to the innermost Run.
type runState struct {
	hostDepth int // inside this Run
	// escape is a thunk that goes on leaving, once a Go function has returned.
	escape gc.Value
	// retrying is set from when a builtin is tried again until it ends.
	retrying bool
	// unwinding is set while a memory error is being made.
	unwinding bool
	// lettingGo lasts from ExpectLettingGo to the end of the outermost Run.
	lettingGo bool
	// The depth, and the count of wind and host extents, at which it began.
	depth, winders int
}

// hostLevelsPerRun is what a call from Go into Lisp counts toward MaxHostDepth.
const hostLevelsPerRun = 2

// Run calls start as a builtin, and runs the TailCall or the resumed coroutine that it may end with. A
// Nested builtin may call Run again. The result is good until the next Run.
// Afterwards the stack, the bindings and the dynamic extent are as they were.
func (m *Machine) Run(start func() gc.Value) (gc.Value, *Failure) {
	if m.remains.level > 0 && !m.dropOldRemains() {
		return gc.Unspecified, m.contextFailure()
	}
	if m.control.RunLevel > 0 {
		return m.runNested(start)
	}
	return m.runLevel(start)
}

func (m *Machine) runNested(start func() gc.Value) (gc.Value, *Failure) {
	if m.Escaping() {
		return gc.Unspecified, &Failure{Kind: Escaped, Raised: gc.Unbound, Message: escapeMessage}
	}
	outer, base := m.run, m.control.RunBase
	m.run.depth, m.run.winders, m.control.RunBase = m.Depth, m.control.Extent.Field(layout.ExtentWinders).Int(), m.Depth
	m.setFloor()
	result, failure := m.runLevel(start)
	outer.escape = m.run.escape
	m.run, m.control.RunBase, m.Callee = outer, base, gc.False // the builtin around this Run cannot be tried again
	m.setFloor()
	return result, failure
}

func (m *Machine) runLevel(start func() gc.Value) (gc.Value, *Failure) {
	run, hostDepth := &m.run, m.HostDepth()
	m.control.RunLevel++
	run.hostDepth, run.escape, run.retrying, run.unwinding = hostDepth, gc.False, false, false
	m.clearRegisters()
	next, failure := m.attempt(start, true)
	for next != nil {
		next, failure = m.attempt(next, false)
	}
	if failure != nil || KindOfExtent(m.control.Extent) != ExtentRoot || m.control.HeadroomFrom > 0 {
		m.remains = runStart{m.control.RunLevel, run.depth, run.winders}
		m.dropRemains()
	}
	if m.control.RunLevel--; m.control.RunLevel == 0 {
		run.escape, run.lettingGo = gc.False, false
	}
	m.takeBackFuel()
	m.ascendTo(hostDepth)
	if failure != nil {
		return gc.Unspecified, failure
	}
	return m.Result, nil
}

// IsRunning reports whether a Run is under way.
func (m *Machine) IsRunning() bool { return m.control.RunLevel > 0 }

func (m *Machine) begin() {
	if m.control.RunLevel > 1 {
		m.PushExtent(ExtentHost, gc.False, gc.False)
	}
	if m.control.RunLevel > 1 || m.HostDepth() > 0 {
		for range hostLevelsPerRun {
			m.Descend()
		}
		m.run.hostDepth = m.HostDepth()
	}
	if m.refuel() && m.Due() {
		m.collectFirst()
	}
	if m.fullness.overdrawn {
		m.admitOverdrawn()
	}
}

func (m *Machine) ascendTo(hostDepth int) {
	for m.HostDepth() > hostDepth {
		m.Ascend()
	}
}

// attempt runs step and what it calls. After a panic it returns the next step, or the failure.
func (m *Machine) attempt(step func() gc.Value, first bool) (next func() gc.Value, failure *Failure) {
	defer func() {
		if cause := recover(); cause != nil {
			entering := !m.Running && m.Callee.IsClosure()
			resumable := !m.Running || m.engine.Interrupt()
			m.ascendTo(m.run.hostDepth)
			m.takeBackFuel() // a panic takes long enough to look at the time again
			switch cause := cause.(type) {
			case *Failure:
				located := cause.Trace.Frames != nil
				if failure = m.locate(cause); entering && !located && cause.Kind >= LimitSteps && cause.Kind <= Cancelled {
					failure.addEntry(m.ProcedureOf(m.Callee))
				}
			case raised:
				m.run.retrying = false
				next = func() gc.Value { return m.deliver(cause) }
			case gc.Exhausted:
				next = func() gc.Value { return m.recoverMemory(cause.Retry && resumable) }
			default:
				failure = &Failure{Kind: Internal, Raised: gc.Unbound, Message: fmt.Sprintf("internal error: %v\n%s", cause, debug.Stack())}
			}
		}
	}()
	if first {
		m.begin()
	} else {
		m.clearRemains()
	}
	if m.Result = step(); m.Result == Transfer || m.inCoroutine() {
		m.engine.Run()
	}
	return nil, nil
}

// locate fills in where a failure happened, while the stack is still there.
func (m *Machine) locate(f *Failure) *Failure {
	if f.Kind == Exited || f.Kind == Escaped || f.Trace.Frames != nil {
		return f
	}
	f.Trace = m.traceFor(f.Raised)
	if f.Raised.Is(gc.KindCondition) {
		detail := m.DetailOf(f.Raised)
		f.Pos, f.Cause = detail.Pos, detail.Cause
	}
	for _, a := range f.Trace.Frames {
		if !f.Pos.Known() {
			_, f.Pos = a.Place()
		}
	}
	return f
}

// addEntry blames a procedure that was stopped as it was entered. It has no frame
// yet, and after a tail call neither has its caller.
func (f *Failure) addEntry(p *Procedure) {
	if t := &f.Trace; p.Pos.Known() && p.Name != TopLevel {
		t.Frames, t.Within, f.Pos = slices.Insert(t.Frames, 0, Activation{Procedure: p, At: -1}), nil, p.Pos
		if t.Omitted > 0 && len(t.Frames) > TraceEnd || len(t.Frames) > 2*TraceEnd {
			t.Frames, t.Omitted = slices.Delete(t.Frames, TraceEnd, TraceEnd+1), t.Omitted+1
		}
	}
}

// Uncaught ends the Run because no handler took v. It does not return.
func (m *Machine) Uncaught(v gc.Value) { panic(&Failure{Kind: KindOf(v), Raised: v}) }

// Deliver ends a Nested builtin as Raise would, with a call of the handlers.
func (m *Machine) Deliver(v gc.Value) gc.Value { return m.deliver(raised{value: v}) }

func (m *Machine) deliver(r raised) gc.Value {
	if m.resumeEscape() {
		return Transfer
	}
	if m.Handlers() == gc.Nil {
		m.Uncaught(r.value)
	}
	m.storeTrace(r.value)
	if !r.unwindOnly {
		return m.TailCall(m.Builtin("%handle"), r.value, gc.False)
	}
	guard := m.nextGuard(m.Handlers())
	for guard != gc.Nil && m.control.HeadroomFrom > 0 && guard.Car().Field(layout.ExtentDepth).Int()+handlerFrames > m.ceiling() {
		guard = m.nextGuard(guard.Cdr())
	}
	if guard == gc.Nil {
		m.Uncaught(r.value)
	}
	m.cutTo(guard.Car())
	return m.TailCall(m.Builtin("%handle-unwound"), guard.Car(), r.value)
}

// nextGuard returns the tail of handlers that starts with a guard.
func (m *Machine) nextGuard(handlers gc.Value) gc.Value {
	rest := handlers
	for rest != gc.Nil && !rest.Car().Is(gc.KindExtent) {
		rest = rest.Cdr()
	}
	if rest != handlers {
		m.Notice("notice: skipping exception handlers that would run before unwinding; only guard can catch this error")
	}
	return rest
}

const escapeMessage = "a continuation is leaving this call from Go; return this error"

// LeaveHost ends the innermost Run. The thunk is called once the Go function
// that began it has returned. It does not return.
func (m *Machine) LeaveHost(thunk gc.Value) {
	m.run.escape = thunk
	m.Stop(&Failure{Kind: Escaped, Message: escapeMessage})
}

// Escaping reports whether the running builtin's return will go on with a LeaveHost.
func (m *Machine) Escaping() bool { return m.run.escape != gc.False }

func (m *Machine) resumeEscape() bool {
	if m.run.escape == gc.False {
		return false
	}
	m.TailCall(m.run.escape)
	m.run.escape = gc.False
	return true
}
