package lispm

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/control"
	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/scratch"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Define binds a global variable to a copy of a Go value.
//
//	bool, numbers, string     the same; big.Int and big.Rat are exact numbers
//	bytes                     a bytevector
//	other slices, arrays      a list
//	maps                      an association list, in the order of the keys
//	structs                   an association list keyed by symbols: the `lisp:"name"` tag, or unit-price for UnitPrice
//	pointers                  what they point to; nil is #f
//	funcs                     a procedure
//	time.Time                 an SRFI 19 date
//	errors                    a condition
//	JSON, json.Number         the data that it stands for
//	View(x), Bind(x)          x itself, with no copy
//	Value, *Object            itself
//	the rest                  the string of MarshalText, if there is one; see also Convert
//
// A func gets its arguments as by Value.Decode, after the call's context if it
// takes one first. If its last result is an error that is not nil, or it panics,
// the error is raised in Lisp. It may call back into the machine.
func (m *Machine) Define(name string, value any) error {
	return m.convert(context.Background(), "defining "+name, func() *mismatch {
		e := encoder{m: m, name: name}
		word, wrong := e.encodeAny(value)
		if wrong == nil {
			expand.Define(m.core, expand.Main(m.core), m.core.Intern(name), word)
		}
		return wrong
	})
}

// DefineLibrary makes a library for programs to import, named as they write it: "(shop)".
// Its exports are converted as by Define. It replaces any library of that name for later imports.
func (m *Machine) DefineLibrary(name string, exports map[string]any) error {
	return m.convert(context.Background(), "defining "+name, func() *mismatch {
		words := make(map[string]gc.Value, len(exports))
		for _, export := range slices.Sorted(maps.Keys(exports)) {
			e := encoder{m: m, name: export}
			word, wrong := e.encodeAny(exports[export])
			if wrong != nil {
				return wrong.in("%s", export)
			}
			words[export] = word
		}
		expand.DefineLibrary(m.core, name, words)
		return nil
	})
}

// Undefine forgets a global definition: the name is unbound, or built in, again.
// Code that uses it already keeps its value.
func (m *Machine) Undefine(name string) error {
	return m.enter(context.Background(), func() error {
		m.core.ExpectLettingGo()
		return m.runConversion(name, func() *mismatch {
			expand.Undefine(m.core, expand.Main(m.core), m.core.Intern(name))
			return nil
		})
	})
}

// Call applies the procedure in a global variable to arguments that are converted as by Define.
func (m *Machine) Call(ctx context.Context, name string, args ...any) (Value, error) {
	return m.callForValue(ctx, &callTarget{name: name}, args)
}

// CallInto is Call, and then Decode into target, under one allowance of steps and time.
// It keeps no Value, so the result is garbage at once. A nil target drops the result.
func (m *Machine) CallInto(ctx context.Context, target any, name string, args ...any) error {
	return m.callInto(ctx, target, &callTarget{name: name}, args)
}

// callForValue is call, written out since it is the hottest way in.
func (m *Machine) callForValue(ctx context.Context, c *callTarget, args []any) (result Value, err error) {
	var v visit
	if err := m.arrive(ctx, &v); err != nil {
		return Value{}, err
	}
	defer m.leave(&v)
	word, err := m.runCall(&v, c, args)
	if err == nil {
		result = m.valueOf(word)
	}
	return result, m.conclude(&v, err)
}

// callTarget is what to call: a program, or else a procedure, or else the value of a name.
type callTarget struct {
	name      string
	procedure Value
	program   *Program
	// through, if it is a builtin, is applied instead, to the callee and the arguments.
	through gc.Value
}

func (m *Machine) callInto(ctx context.Context, target any, callee *callTarget, args []any) error {
	variable, err := variableAt(target)
	if err != nil && target != nil {
		return err
	}
	return m.call(ctx, callee, args, func(word gc.Value) error {
		if target == nil || decodeImmediate(word, target) {
			return nil
		}
		return m.convertResult(word, func(word gc.Value) *mismatch { return m.decodeInto(variable, word) })
	})
}

// convertResult runs work on the result of the last Run.
func (m *Machine) convertResult(word gc.Value, work func(gc.Value) *mismatch) error {
	pin := m.core.Pin(word)
	defer m.core.Unpin(pin)
	return m.runConversion("", func() *mismatch { return work(m.core.Pinned(pin)) })
}

// foundName is the global of a name, as of a version of the table.
type foundName struct {
	name    string
	global  shadow.Global // 0 if there is none
	version int
}

func (m *Machine) callee(c *callTarget) gc.Value {
	if c.program != nil {
		return c.program.procedureIn(m.core)
	}
	name, procedure := c.name, &c.procedure
	if procedure.m != nil {
		if procedure.isReleased() {
			because(errReleased).raise(m.core, "")
		}
		return procedure.get()
	}
	core, last := m.core, &m.lastCalled
	if last.global == 0 || last.version != core.Table.Version() || last.name != name {
		global := expand.Variable(core, expand.Main(core), core.Intern(name))
		*last = foundName{name, global, core.Table.Version()}
	}
	word := core.Table.Value(last.global)
	if word == gc.Unbound || core.Table.Syntax(last.global) != gc.False {
		core.FailUnbound(core.Intern(name))
	}
	return word
}

// call does what enter would, without its closure, since this is the hot way in.
// It passes the result to receive.
func (m *Machine) call(ctx context.Context, c *callTarget, args []any, receive func(gc.Value) error) error {
	var v visit
	if err := m.arrive(ctx, &v); err != nil {
		return err
	}
	defer m.leave(&v)
	word, err := m.runCall(&v, c, args)
	if err == nil {
		err = receive(word)
	}
	return m.conclude(&v, err)
}

func (m *Machine) runCall(v *visit, c *callTarget, args []any) (_ gc.Value, err error) {
	for _, arg := range args {
		m.holdIfObject(arg)
	}
	core := m.core
	word, failure := core.Run(func() gc.Value {
		if core.Callee, core.Args = m.callee(c), core.Args[:0]; c.through.IsPrimitive() {
			core.Callee, core.Args = c.through, append(core.Args, core.Callee)
		}
		if !passInts(core, args) && !m.passImmediates(args) {
			if err = m.passObjects(c, args); err != nil {
				return gc.Unspecified
			}
			m.letGo(v.held)
		}
		if c.through == control.Resume {
			return core.ResumeDirectly()
		}
		return machine.Transfer
	})
	if failure != nil {
		err = m.errorOf(failure, m.config.Language)
	}
	return word, err
}

// passInts adds the arguments of a call, if all are of the commonest type. It calls nothing, so that it stays in registers.
func passInts(core *machine.Machine, args []any) bool {
	words := core.Args[len(core.Args):cap(core.Args)]
	for i, arg := range args {
		n, ok := arg.(int)
		if !ok || !gc.FitsFixnum(n) || i >= len(words) {
			return false
		}
		words[i] = gc.Fixnum(n)
	}
	core.Args = core.Args[:len(core.Args)+len(args)]
	return true
}

// passImmediates adds the arguments of a call, if none needs memory.
func (m *Machine) passImmediates(args []any) bool {
	core := m.core
	for _, arg := range args {
		word, ok := m.immediate(arg)
		if !ok {
			return false
		}
		core.Args = append(core.Args, word)
	}
	return true
}

// passObjects sets up the whole call afresh, since converting its arguments may collect.
func (m *Machine) passObjects(c *callTarget, args []any) error {
	core := m.core
	if wrong := m.withRoom(func() *mismatch { return m.pass(m.callee(c), args) }); wrong != nil {
		return wrong.asError(m, "calling "+cmp.Or(c.name, core.ProcedureName(core.Callee), "a procedure"))
	}
	if c.through.IsPrimitive() {
		core.Callee, core.Args = c.through, slices.Insert(core.Args, 0, core.Callee)
	}
	return nil
}

func (m *Machine) pass(procedure gc.Value, args []any) *mismatch {
	core, e := m.core, encoder{m: m}
	core.TailCall(procedure)
	for i, arg := range args {
		word, wrong := e.encodeAny(arg)
		if wrong != nil {
			return wrong.in("argument %d", i+1)
		}
		core.Args = append(core.Args, word)
	}
	return nil
}

// convert makes a call from Go that runs no Lisp code.
func (m *Machine) convert(ctx context.Context, doing string, work func() *mismatch) error {
	return m.enter(ctx, func() error { return m.runConversion(doing, work) })
}

func (m *Machine) runConversion(doing string, work func() *mismatch) (err error) {
	_, failure := m.core.Run(func() gc.Value {
		if wrong := m.withRoom(work); wrong != nil {
			err = wrong.asError(m, doing)
		}
		return gc.Unspecified
	})
	if failure != nil {
		return m.errorOf(failure, m.config.Language)
	}
	return err
}

// withRoom runs work, and if memory runs out collects and runs it again. No
// activation may be running.
func (m *Machine) withRoom(work func() *mismatch) *mismatch {
	if wrong, fitted := attempt(work); fitted {
		return wrong
	}
	m.core.CollectAll()
	if wrong, fitted := attempt(work); fitted {
		return wrong
	}
	if m.core.CollectAll(); !m.reclaim(true) {
		panic(gc.Exhausted{})
	}
	m.core.CollectAll()
	defer scratch.ForbidRetry()
	return work()
}

func attempt(work func() *mismatch) (wrong *mismatch, fitted bool) {
	defer func() {
		if fitted {
			return
		}
		cause := recover()
		if _, exhausted := cause.(gc.Exhausted); cause != nil && !exhausted {
			panic(cause)
		}
	}()
	return work(), true
}
