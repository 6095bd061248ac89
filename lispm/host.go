package lispm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync/atomic"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/port"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// hostContext is the context that host functions are given. It names their
// machine, and is their right to call back into it.
type hostContext struct {
	context.Context
	m *Machine
	// lent is the machine's state while they run, and idle once their caller has returned.
	lent atomic.Uint64
}

type hostContextKey struct{}

func (c *hostContext) Value(key any) any {
	if key == (hostContextKey{}) {
		return c
	}
	return c.Context.Value(key)
}

// AfterFunc spares each derived context a goroutine.
func (c *hostContext) AfterFunc(f func()) (stop func() bool) { return context.AfterFunc(c.Context, f) }

// FromContext returns the machine that called a host function, given the
// function's context, and nil for any other context. Clones share their host
// functions, so one that calls back should use this machine.
func FromContext(ctx context.Context) *Machine {
	if given, ok := ctx.Value(hostContextKey{}).(*hostContext); ok {
		return given.m
	}
	return nil
}

func (m *Machine) hostContext() context.Context {
	if m.given == nil {
		m.given = &hostContext{Context: m.core.Allowance.Context, m: m}
		m.given.lent.Store(m.state.Load()&^busy + loan)
	}
	return m.given
}

// hostProcedure is a function in one machine.
type hostProcedure struct {
	*function
	m *Machine
	// receiver is the pointer that a method is called on.
	receiver reflect.Value
	spare    *callFrame
}

func (m *Machine) newProcedure(name string, fn reflect.Value) gc.Value {
	return m.core.NewHandle(&hostProcedure{function: newFunction(name, fn, false), m: m})
}

func (p *hostProcedure) Name() string { return p.name }
func (p *hostProcedure) Release()     {}
func (*hostProcedure) IsPassive()     {}
func (p *hostProcedure) Clone() gc.Resource {
	return &hostProcedure{function: p.function, receiver: p.receiver}
}
func (p *hostProcedure) adopt(m *Machine) { p.m = m }

func (p *hostProcedure) shownName() string { return cmp.Or(p.name, "host function") }

// Arity implements expand.Counted.
func (p *hostProcedure) Arity() (least, most int) {
	if p.rest.t != nil {
		return len(p.params), math.MaxInt
	}
	return len(p.params), len(p.params)
}

func (p *hostProcedure) Apply(core *machine.Machine, args []gc.Value) gc.Value {
	if least, most := p.Arity(); len(args) < least || len(args) > most {
		core.Raise(core.NewCondition(machine.Error, p.shownName()+": "+machine.CountMessage("argument", least, most, len(args))))
	}
	// What the function writes must follow what the program has written.
	if err := port.Flush(core); err != nil {
		p.proceed(faultOf(err))
	}
	f := p.takeFrame()
	if stored := p.storePlainArguments(f, args); stored < len(args) {
		return p.applyDecoding(f, args, stored)
	}
	return p.call(f)
}

func (p *hostProcedure) applyDecoding(f *callFrame, args []gc.Value, first int) gc.Value {
	held := len(p.m.held)
	defer func() { // the arguments count, and their objects live, for as long as the function has them
		f.decoder.finish()
		p.m.letGo(held)
	}()
	p.storeArguments(f, args, first)
	return p.call(f)
}

// call runs the function on the arguments in a frame.
func (p *hostProcedure) call(f *callFrame) gc.Value {
	failed := p.run(func() error {
		p.fn.Call(f.base)
		return p.errorIn(f)
	})
	if len(p.results) != 1 || !p.m.isPlain(p.results[0].t) {
		return p.finish(f, failed)
	}
	if !p.proceed(failed) {
		return p.withoutResults(failed)
	}
	result, ok := p.m.loadPlain(p.results[0].t.kind, f.at(p.results[0]))
	if !ok {
		result = p.loadResults(f)
	}
	p.keepFrame(f)
	return result
}

// finish is the end of a call whose results may be objects.
func (p *hostProcedure) finish(f *callFrame, failed *fault) gc.Value {
	defer p.m.letGo(len(p.m.held))
	if p.holdObjects(f); !p.proceed(failed) {
		return p.withoutResults(failed)
	}
	result := p.loadResults(f)
	p.keepFrame(f)
	return result
}

// fault is a host function's error. Its methods are the host's code too, so they
// are called while a panic is still caught.
type fault struct {
	err     error
	message string
	// nested is the error of a call into some machine that err is or wraps, or nil.
	nested *Error
	yield  *yieldRequest // likewise
}

func faultOf(err error) *fault {
	f := &fault{err: err, message: err.Error(), yield: asYield(err)}
	f.message = f.message[:min(len(f.message), messageBytes)]
	f.nested, _ = errors.AsType[*Error](err)
	return f
}

// run calls the host's code, with the machine lent to it. A panic can only be the
// host's own, since each callback has a Run that stops the machine's.
func (p *hostProcedure) run(host func() error) (failed *fault) {
	lent, lender := p.m.lend()
	returned := false
	defer func() {
		if !returned {
			failed = faultOf(p.panicError(recover()))
		}
		p.m.takeBack(lent, lender)
	}()
	if err := host(); err != nil {
		failed = faultOf(err)
	}
	returned = true
	return failed
}

func (p *hostProcedure) panicError(cause any) error {
	if failure, ok := cause.(callbackFailure); ok {
		return failure.error
	}
	return fmt.Errorf("%s: %w", p.shownName(), newPanicError(cause))
}

// proceed follows run. It raises the function's error, or stops the program if
// that has to end. It reports false if no result is wanted: a continuation is leaving, or the function yields.
func (p *hostProcedure) proceed(failed *fault) bool {
	m, core := p.m, p.m.core
	if m.abandoned {
		m.ending = &machine.Failure{Kind: machine.Internal, Message: "a goroutine exited inside a host function, which closes the machine"}
	}
	if ending := m.ending; ending != nil {
		if m.ending = nil; ending.Kind == machine.Escaped {
			return false
		}
		core.Stop(ending)
	}
	if a := core.Allowance; a.StepLimit > 0 && a.StepsUsed > a.StepLimit || a.Context.Err() != nil {
		if failed == nil || !failed.isFatalIn(m) { // which knows the place better
			core.Poll()
		}
	}
	if failed != nil && failed.yield == nil {
		m.raise(failed)
	}
	return failed == nil
}

func (f *fault) isFatalIn(m *Machine) bool {
	return f.nested != nil && f.nested.m == m && !f.nested.failure.Kind.Catchable() && f.nested.failure.Kind != machine.Escaped
}

// raise does not return. An error from a callback keeps its kind, and its object unless it was wrapped.
func (m *Machine) raise(f *fault) {
	core, kind := m.core, machine.Error
	if e := f.nested; e != nil && e.m == m && e.failure.Kind != machine.Escaped {
		if kind = e.failure.Kind; f.err == error(e) { //nolint:errorlint // a wrapped error has more to say
			m.raiseAgain(e)
		}
	}
	if !kind.Catchable() {
		core.Stop(&machine.Failure{Kind: kind, Message: f.message, Cause: f.err})
	}
	condition := core.WithDetail(core.NewCondition(kind, f.message), machine.Detail{Cause: f.err})
	if kind == machine.LimitMemory {
		core.RaiseUnwindOnly(condition)
	}
	core.Raise(condition)
}

func (m *Machine) raiseAgain(e *Error) {
	core, failure := m.core, e.failure
	failure.Raised, failure.Trace.Frames = e.raised.get(), slices.Clone(failure.Trace.Frames)
	switch {
	case !failure.Kind.Catchable() || core.Handlers() == gc.Nil:
		panic(&failure) // uncaught, at the place where it began
	case failure.Raised == gc.Unbound:
		panic(gc.Exhausted{})
	case failure.Kind == machine.LimitMemory:
		core.RaiseUnwindOnly(failure.Raised)
	}
	core.Raise(failure.Raised)
}
