package control

import (
	"iter"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

func init() {
	raising := func(usage, doc string, raise func(m *machine.Machine, args []gc.Value)) {
		machine.Define(usage, doc, func(m *machine.Machine, args []gc.Value) gc.Value {
			raise(m, args)
			return gc.Unspecified
		})
	}
	// What a program raises for its own handler goes there as a call, which is cheaper than a panic.
	deliver := machine.NewPrimitive(machine.Nested, "%deliver obj", "", func(m *machine.Machine, args []gc.Value) gc.Value { return m.Deliver(args[0]) })
	raise := func(m *machine.Machine, v gc.Value) gc.Value {
		if m.Handlers() == gc.Nil {
			m.Raise(v)
		}
		return m.TailCall(deliver, v)
	}
	machine.Define("raise obj", "Raises obj; a handler that returns is an error.", func(m *machine.Machine, args []gc.Value) gc.Value { return raise(m, args[0]) })
	machine.Define("error message irritant ...", "Raises an error object with a message and irritants.", func(m *machine.Machine, args []gc.Value) gc.Value {
		return raise(m, m.MakeCondition(machine.Error, args[0], m.List(args[1:]...)))
	})
	raising("%raise-unwind-only obj", "", func(m *machine.Machine, args []gc.Value) { m.RaiseUnwindOnly(args[0]) })
	raising("%uncaught obj", "", func(m *machine.Machine, args []gc.Value) { m.Uncaught(args[0]) })
	raising("%wrong-type who wanted got", "", func(m *machine.Machine, args []gc.Value) {
		m.Fail(args[0].SymbolName()+": expected "+args[1].Text()+", got", args[2])
	})
	raising("%fail who message irritant ...", "", func(m *machine.Machine, args []gc.Value) {
		m.Fail(args[0].SymbolName()+": "+args[1].Text(), args[2:]...)
	})
	machine.Define("%handlers", "", func(m *machine.Machine, _ []gc.Value) gc.Value { return m.Handlers() })

	kindTest := func(name, doc string, test func(machine.Kind) bool) {
		machine.Define(name+" obj", doc, func(_ *machine.Machine, args []gc.Value) gc.Value {
			return gc.Bool(args[0].Is(gc.KindCondition) && test(machine.KindOf(args[0])))
		})
	}
	kindTest("error-object?", "Returns #t if obj was made by error or by a builtin that failed.", func(machine.Kind) bool { return true })
	kindTest("read-error?", "Returns #t if obj is an error in the syntax of data.", func(k machine.Kind) bool { return k == machine.ReadError })
	kindTest("file-error?", "Returns #t if obj is an error in using a file.", func(k machine.Kind) bool { return k == machine.FileError })
	kindTest("limit-error?", "Returns #t if obj is the error of a depth or memory limit.", machine.Kind.IsLimit)

	machine.Define("error-object-message error", "Returns the message of an error object.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			return conditionArg(m, args[0]).Field(machine.ConditionMessage)
		})
	machine.Define("error-object-irritants error", "Returns the list of an error object's irritants.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			return conditionArg(m, args[0]).Field(machine.ConditionIrritants)
		})
	machine.Define("limit-error-kind error", "Returns call-depth, eval-depth, import-depth, host-depth or memory.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			kind := machine.KindOf(args[0])
			m.Expect(kind.IsLimit(), "a limit error", args[0])
			return m.Intern(kind.LimitName())
		})
	machine.Define("error-stack error", "Returns frames from where an error was raised, innermost first, each as (name file line).",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			return describeFrames(m, slices.Values(m.TraceOf(conditionArg(m, args[0])).Frames))
		})
}

func conditionArg(m *machine.Machine, v gc.Value) gc.Value {
	return m.Expect(v.Is(gc.KindCondition), "an error object", v)
}

// describeFrames returns a list of (name file line). A frame with no known place has #f for both.
func describeFrames(m *machine.Machine, frames iter.Seq[machine.Activation]) gc.Value {
	head := m.List(gc.False)
	last, described := head, map[machine.Site]gc.Value{}
	for a := range frames {
		m.Work(1)
		name, pos := a.Place()
		key := machine.Site{Pos: pos, Loop: name}
		if _, known := described[key]; !known {
			file, line := gc.False, gc.False
			if pos.Known() {
				number, _, _ := pos.Line()
				file, line = m.String(pos.File.Name), gc.Fixnum(number)
			}
			described[key] = m.List(m.Intern(name), file, line)
		}
		m.SetCdr(last, m.List(described[key]))
		last = last.Cdr()
	}
	return head.Cdr()
}
