package graph

import (
	"strings"
	"sync/atomic"
	"unsafe"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// Programs pass primitives to map, fold and sort. So the commonest have routines
// of their own, which Routines.call finds in a table by the primitive's index.

// primitiveRoutine writes the common case of the primitive with a name.
type primitiveRoutine struct {
	name  string
	write func()
}

// The builtins that have routines: those that are an instruction, and those that have an intrinsic, by arity.
var (
	inlinedRoutines = `+ - * quotient remainder modulo abs square inexact exact->inexact bitwise-and bitwise-ior bitwise-xor
		car cdr caar cadr cdar cddr caddr cdddr cadddr cons vector-ref vector-length string-ref string-length char->integer
		eq? eqv? equal? = < <= > >= char=? char<? char>? not null? pair? zero? positive? negative? odd? even? integer? exact-integer?
		symbol? string? vector? char? number? eof-object?`
	intrinsicRoutines = [...]string{
		1: `values length list? reverse boolean? exact symbol->string integer->char
			char-alphabetic? char-numeric? char-whitespace? char-upper-case? char-lower-case? char-upcase char-downcase`,
		2: `max min append memq assq string=? string-append`,
	}
)

func (b *routineBuilder) plainPrimitives() (all []primitiveRoutine) {
	add := func(name string, arity int, write variant) {
		all = append(all, primitiveRoutine{name, func() {
			b.expectArgs(arity)
			args := make([]*value, arity)
			for i := range args {
				args[i] = &value{reg: b.Load(argument(i))}
			}
			b.state.room = 0
			result := write(args)
			b.answer(b.tagged(&result))
		}})
	}
	for name := range strings.FieldsSeq(inlinedRoutines) {
		how := compile.InlinedAs(name)
		add(name, how.Arity, func(args []*value) value { return b.inlinedBuiltin(name, how, args) })
	}
	for arity, names := range intrinsicRoutines {
		for name := range strings.FieldsSeq(names) {
			add(name, arity, func(args []*value) value { return b.intrinsic(name, args)(args) })
		}
	}
	return append(all, primitiveRoutine{"list", b.listOfArguments}, primitiveRoutine{"vector", b.vectorOfArguments})
}

// inlinedBuiltin writes the first case of a builtin's instruction, and for arithmetic that of two doubles too.
func (b *routineBuilder) inlinedBuiltin(name string, how compile.Inlined, args []*value) value {
	in := &instruction{op: how.Op, x: uint16(machine.MustPrimitive(name).PrimitiveIndex()), c: shadow.Cell(how.Other), operands: []shadow.Cell{0, shadow.Cell(how.Other)}}
	if how.Op.IsTest() && how.Op.Role(1) == 'r' && len(args) == 1 {
		other := immediate(how.Other)
		args = append(args, &other)
	}
	if how.Swapped {
		args[0], args[1] = args[1], args[0]
	}
	write := func(args []*value) value {
		switch {
		case in.op.IsTest():
			predicates, _, _ := b.predicates(in, args)
			return b.asBoolean(predicates[0])(args)
		case in.op == compile.OpCons:
			return b.list(args[:1], args[1])
		case in.op <= compile.OpAbs:
			variants, _ := b.arithmetic(in, args)
			return variants[0](args)
		}
		return b.access(in, args)
	}
	if in.op.TakesFloats() && how.Arity == 2 {
		notFixnum := b.cold(func() {
			in.feedback = compile.SawFloats
			result := write([]*value{{reg: args[0].reg}, {reg: args[1].reg}})
			b.answer(b.tagged(&result))
			in.feedback, b.state.room = 0, 0
		})
		b.unlessFixnum(args[0].reg, notFixnum)
	}
	return write(args)
}

// fewArguments lets through a call of list or vector that costs no step, and has room.
func (b *routineBuilder) fewArguments() {
	b.BranchImm(b.count, lir.Above, machine.FreeItems, b.callInGo)
	b.unlessRoom(b.callInGo)
}

func (b *routineBuilder) listOfArguments() {
	b.fewArguments()
	b.answer(b.gatherRest(b.Const(0)))
}

func (b *routineBuilder) vectorOfArguments() {
	b.fewArguments()
	b.Store(fresh(0), b.OpImm(lir.Or, b.OpImm(lir.ShiftLeft, b.count, gc.LengthShift), int(gc.Header(gc.KindVector, 0))))
	b.answer(b.appendArguments(b.finish(gc.TagObject, 1)))
}

// findPrimitive begins Routines.call: it goes to the callee's own routine, if it is a primitive that has one.
func (b *routineBuilder) findPrimitive(table *[machine.MaxPrimitives]atomic.Uint32) {
	other, found := b.NewBlock(), b.NewBlock()
	b.Into(lir.Address, lir.Scratch, lir.At(ClosureRegister, -gc.PrimitiveByte))
	b.BranchTest(lir.Scratch, 0xff, lir.NotEqual, other)
	b.Update(lir.ShiftRight, lir.Scratch, 8)
	b.SetConst(lir.Scratch2, int64(uintptr(unsafe.Pointer(table))))
	b.Into(lir.Load, lir.Scratch, lir.At(lir.Scratch2, 0).Indexed(lir.Scratch, 2).Sized(4))
	b.BranchImm(lir.Scratch, lir.Equal, 0, other)
	b.begin(found)
	b.JumpIndirect(lir.Scratch, returnBase.Offset)
	b.begin(other)
}
