// Package interp holds the builtins for child interpreters. A child is a whole
// machine, with its own heap and globals, that draws on its parent's memory,
// steps and time.
package interp

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/numeric"
	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// childBytes is charged for the Go structures of a machine.
const childBytes = 8 << 10

// interpreter is a machine, as the heaps of its family refer to it. It lives
// while its parent's heap holds its handle, or it is running.
type interpreter struct {
	m       *machine.Machine // nil once it is deleted
	parent  *machine.Machine // nil unless it is held as a child
	running int
	doomed  bool // delete it when it stops running
}

// reference is the resource behind an interpreter's handle.
type reference struct {
	*interpreter
	owner bool
}

func (reference) String() string { return "#<interp>" }

func (r reference) Release() {
	if r.owner {
		r.delete()
	}
}

// Clone gives a copy of a machine deleted children, since machines share nothing.
func (reference) Clone() gc.Resource { return reference{interpreter: &interpreter{}} }

// self is the resource behind (current-interp): whichever machine holds it.
type self struct{}

func (self) String() string       { return "#<interp>" }
func (self) Release()             {}
func (self) IsPassive()           {}
func (s self) Clone() gc.Resource { return s }

var selfSlot = machine.NewSlot(func(m *machine.Machine) gc.Value { return m.NewHandle(self{}) })

func init() {
	machine.Define("make-interp", "Returns a child interpreter with its own globals and this one's limits.",
		func(m *machine.Machine, _ []gc.Value) gc.Value { return newChild(m, m.Config.Safe) })
	machine.Define("make-safe-interp", "Returns a child interpreter that has no files, environment or exit, and cannot change limits.",
		func(m *machine.Machine, _ []gc.Value) gc.Value { return newChild(m, true) })
	machine.Define("current-interp", "Returns the interpreter that is running.",
		func(m *machine.Machine, _ []gc.Value) gc.Value { return m.Slot(selfSlot) })
	machine.Define("interp? obj", "Returns #t if obj is an interpreter.", func(m *machine.Machine, args []gc.Value) gc.Value {
		return gc.Bool(interpreterOf(m, args[0]) != nil)
	})
	machine.Define("interp-safe? interp", "Returns #t if the interpreter is safe.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			return gc.Bool(interpArg(m, args[0]).m.Config.Safe)
		})
	machine.DefineMode(machine.Nested, "interp-eval interp datum", "Evaluates a copy of datum in the interpreter, and returns a copy of its value.", evalIn)
	machine.DefineMode(machine.Nested, "interp-define! interp name value",
		"Defines a copy of value in the interpreter; a procedure calls back into its owner.", defineIn)
	machine.Define("interp-recursion-limit interp [limit]", "Returns an interpreter's call-depth limit, after setting it to a positive integer if one is given.", recursionLimit)
	machine.DefineMode(machine.Nested, "interp-delete! interp", "Frees a child interpreter; using it afterwards is an error.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			child := interpreterOf(m, m.Expect(interpreterOf(m, args[0]) != nil, "an interpreter", args[0]))
			if child.m == m {
				m.Fail("an interpreter cannot delete itself")
			}
			child.delete()
			return gc.Unspecified
		})
}

func interpreterOf(m *machine.Machine, v gc.Value) *interpreter {
	switch r := m.Resource(v).(type) {
	case reference:
		return r.interpreter
	case self:
		return &interpreter{m: m}
	}
	return nil
}

func interpArg(m *machine.Machine, v gc.Value) *interpreter {
	i := interpreterOf(m, v)
	m.Expect(i != nil, "an interpreter", v)
	if i.m == nil || i.doomed {
		m.Fail("the interpreter has been deleted")
	}
	return i
}

func newChild(m *machine.Machine, safe bool) gc.Value {
	m.Work(1000)
	m.Reserve(1, 256<<10)
	config := m.Config
	config.Safe, config.Depths = safe, m.Depths()
	if safe {
		config.Files, config.LibraryPath, config.Environ, config.CommandLine = nil, nil, nil, nil
	}
	child := &interpreter{parent: m}
	handle := m.NewHandle(reference{child, true})
	m.Charge(childBytes)
	var failure *machine.Failure
	if child.m, failure = m.NewChild(config); failure != nil {
		child.m = nil
		m.Refund(childBytes)
		panic(gc.Exhausted{})
	}
	expand.InheritRestriction(child.m, m)
	numeric.SeedChild(m, child.m)
	return handle
}

func (i *interpreter) delete() {
	if i.doomed = true; i.m != nil && i.running == 0 {
		m := i.m
		i.m = nil
		m.Close()
		i.parent.Refund(childBytes)
	}
}

func evalIn(m *machine.Machine, args []gc.Value) gc.Value {
	target := interpArg(m, args[0])
	if target.m == m {
		return m.TailCall(machine.MustPrimitive("eval"), args[1])
	}
	return cross(m, target, args[1], func(datum gc.Value) gc.Value {
		return target.m.TailCall(machine.MustPrimitive("eval"), datum)
	})
}

func defineIn(m *machine.Machine, args []gc.Value) gc.Value {
	target, name := interpArg(m, args[0]), m.SymbolArg(args[1])
	if target.m == m {
		expand.Define(m, expand.Main(m), name, args[2])
		return gc.Unspecified
	}
	return cross(m, target, m.Cons(name, args[2]), func(definition gc.Value) gc.Value {
		expand.Define(target.m, expand.Main(target.m), definition.Car(), definition.Cdr())
		return gc.Unspecified
	})
}

func recursionLimit(m *machine.Machine, args []gc.Value) gc.Value {
	target := interpArg(m, args[0]).m
	depths := target.Depths()
	if len(args) == 1 {
		return gc.Fixnum(depths[machine.CallDepth])
	}
	if m.Config.Safe {
		m.Fail("a safe interpreter cannot change limits")
	}
	depths[machine.CallDepth] = m.Expect(args[1].IsFixnum() && args[1].Int() > 0, "a positive integer", args[1]).Int()
	if target.SetDepths(depths); target == m {
		m.FallBack()
	}
	return args[1]
}
