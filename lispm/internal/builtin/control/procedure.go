// Package control holds the builtins that are about the running program:
// procedures, continuations, conditions, eval and limits. Those that call a
// procedure and go on afterwards are in library/scheme, on top of the % ones here.
package control

import (
	"math"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

func init() {
	machine.Define("procedure? obj", "Returns #t if obj can be called.",
		func(m *machine.Machine, args []gc.Value) gc.Value { return gc.Bool(m.IsProcedure(args[0])) })
	machine.Define("apply proc list more ...", "Calls proc with the arguments given, of which the last is a list of further ones.", apply)
	machine.Define("values obj ...", "Returns its arguments as multiple values.",
		func(m *machine.Machine, args []gc.Value) gc.Value { return m.Values(args...) })
	machine.Define("%apply-values proc values", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		values := valuesOf(args[1:])
		m.WorkItems(len(values))
		return m.TailCall(args[0], values...)
	})
	machine.Define("%unpack-values values count rest?", "", unpackValues)
	machine.Define("%field object index", "",
		func(_ *machine.Machine, args []gc.Value) gc.Value { return args[0].Field(args[1].Int()) })
	machine.Define("%case-lambda closure ...", "",
		func(m *machine.Machine, args []gc.Value) gc.Value { return m.New(gc.KindCaseLambda, args...) })
	machine.Define("%record-type name fields", "",
		func(m *machine.Machine, args []gc.Value) gc.Value { return m.New(gc.KindRecordType, args...) })
	machine.Define("%record-procedure role type field name", "",
		func(m *machine.Machine, args []gc.Value) gc.Value { return m.New(gc.KindRecordProcedure, args...) })
}

func apply(m *machine.Machine, args []gc.Value) gc.Value {
	procedure, last := m.ProcedureArg(args[0]), len(args)-1
	list := args[last]
	count := m.ListArg(list)
	m.Reserve(count, 4*gc.WordBytes) // Args is Go memory, and the callee may make a list of it
	m.TailCall(procedure, args[1:last]...)
	if count += len(m.Args); count > cap(m.Args) {
		m.Args = append(make([]gc.Value, 0, count), m.Args...)
	}
	for ; list != gc.Nil; list = list.Cdr() {
		m.PollAfter(len(m.Args))
		m.Args = append(m.Args, list.Car())
	}
	return machine.Transfer
}

// valuesOf returns the values that the one element of result stands for.
func valuesOf(result []gc.Value) []gc.Value {
	if result[0].Is(gc.KindValues) {
		return result[0].Fields()
	}
	return result[:1]
}

func unpackValues(m *machine.Machine, args []gc.Value) gc.Value {
	values, count, rest := valuesOf(args), args[1].Int(), args[2] == gc.True
	switch {
	case rest && len(values) >= count-1:
		m.WorkItems(len(values))
		list := m.List(values[count-1:]...)
		unpacked := m.Filled(gc.KindValues, count, list)
		copy(unpacked.Fields(), values[:count-1])
		return unpacked
	case rest:
		m.Fail(machine.CountMessage("value", count-1, math.MaxInt, len(values)))
	case len(values) != count:
		m.Fail(machine.CountMessage("value", count, count, len(values)))
	case count == 1:
		return m.New(gc.KindValues, values...)
	}
	return args[0]
}
