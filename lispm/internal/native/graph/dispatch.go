package graph

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// The routines for calls of what is not a plain closure. The caller's frame has been
// pushed and counted, even for a tail call, so that a builtin's error finds it. A
// routine that cannot finish goes to callInGo, having changed nothing but the call itself.

// taking returns a routine that takes a call's registers, and goes on with write.
func (b *routineBuilder) taking(write func()) func() {
	return func() {
		for i := range RegisterArgs {
			b.Store(argument(i), lir.FirstGeneral+lir.Reg(i))
		}
		b.Move(lir.Assignment{To: b.callee, From: ClosureRegister}, lir.Assignment{To: b.count, From: CountRegister}, lir.Assignment{To: b.drop, From: DropRegister})
		write()
	}
}

func nthArgument(i lir.Reg) lir.Mem { return argument(0).Indexed(i, 3) }

func (b *routineBuilder) expectArgs(n int) { b.BranchImm(b.count, lir.NotEqual, n, b.callInGo) }

func (b *routineBuilder) dispatchCall() {
	notClosure := b.NewBlock()
	b.begin(b.dispatch)
	b.branchTag(b.callee, lir.NotEqual, gc.TagClosure, notClosure)
	b.callClosure()

	b.begin(notClosure)
	b.branchTag(b.callee, lir.NotEqual, gc.TagObject, b.callInGo)
	k := b.Load(kindOf(b.callee))
	for _, each := range []struct {
		kind  gc.Kind
		write func()
	}{{gc.KindContinuation, b.throw}, {gc.KindCaseLambda, b.chooseClause}, {gc.KindRecordProcedure, b.applyRecordProcedure}, {gc.KindParameter, b.readParameter}} {
		next := b.NewBlock()
		b.BranchImm(k, lir.NotEqual, int(each.kind), next)
		each.write()
		b.begin(next)
	}
	b.leaveCallToGo()
}

func (b *routineBuilder) leaveCallToGo() {
	b.begin(b.callInGo)
	b.Move(lir.Assignment{To: ClosureRegister, From: b.callee}, lir.Assignment{To: CountRegister, From: b.count}, lir.Assignment{To: DropRegister, From: b.drop})
	b.exitTo(&Exit{Reason: Calling})
}

func (b *routineBuilder) arityOf(closure lir.Reg) lir.Reg {
	return b.Load(ofProcedure(b.Load(codeOf(closure)), arityOffset))
}

// unlessRestFits returns the required arguments of a procedure that takes the call's others as a list.
func (b *routineBuilder) unlessRestFits(arity lir.Reg, to *lir.Block) lir.Reg {
	required := b.OpImm(lir.Add, arity, -layout.WithRest)
	b.Branch(required, lir.Above, b.count, to)
	return required
}

// gatherRest takes the arguments from an index on out of the call, and returns a list of them. There must be room.
func (b *routineBuilder) gatherRest(from lir.Reg) lir.Reg {
	rest := b.constant(gc.Nil)
	b.repeat(func(done *lir.Block) {
		b.Branch(b.count, lir.Equal, from, done)
		b.Update(lir.Sub, b.count, 1)
		b.Set(rest, b.cons(b.Load(nthArgument(b.count)), rest))
	})
	return rest
}

// appendArguments makes them the last fields of the object that was just allocated, which it returns.
func (b *routineBuilder) appendArguments(object lir.Reg) lir.Reg {
	b.copyWords(fresh(0), argument(0), b.count)
	b.Into(lir.Address, lir.Heap, fresh(0).Indexed(b.count, 3))
	return object
}

func (b *routineBuilder) callClosure() {
	arity, enter, inPlace := b.arityOf(b.callee), b.NewBlock(), b.NewBlock()
	b.Branch(arity, lir.Equal, b.count, enter)
	required := b.unlessRestFits(arity, b.callInGo)
	b.BranchImm(required, lir.AtLeast, layout.MaxArgs, b.callInGo)
	b.unlessRoom(b.callInGo)
	b.Store(nthArgument(required), b.gatherRest(required))

	b.begin(enter)
	b.BranchImm(b.drop, lir.Equal, 0, inPlace)
	b.UpdateBy(lir.Sub, lir.Stack, b.drop)
	b.Update(lir.Sub, lir.Depth, oneCall)
	b.begin(inPlace)
	b.Move(lir.Assignment{To: ClosureRegister, From: b.callee})
	for i := range RegisterArgs {
		b.Into(lir.Load, lir.FirstGeneral+lir.Reg(i), argument(i))
	}
	b.jumpToClosure()
}

func (b *routineBuilder) chooseClause() {
	length, i := b.lengthOf(b.callee), b.Const(0)
	b.BranchImm(length, lir.Above, int(gc.Fixnum(machine.FreeItems)), b.callInGo)
	clause := b.NewReg()
	b.repeat(func(found *lir.Block) {
		b.Branch(i, lir.Equal, length, b.callInGo)
		b.Into(lir.Load, clause, element(b.callee, i))
		arity, next := b.arityOf(clause), b.NewBlock()
		b.Branch(arity, lir.Equal, b.count, found)
		b.unlessRestFits(arity, next)
		b.Jump(found)
		b.begin(next)
		b.Update(lir.Add, i, int(gc.Fixnum(1)))
	})
	b.Set(b.callee, clause)
	b.Jump(b.dispatch)
}

// answer gives the caller a value that took no activation, and so was no call to count.
func (b *routineBuilder) answer(v lir.Reg) {
	b.Update(lir.Sub, lir.Depth, oneCall-oneLevel)
	b.Move(lir.Assignment{To: ResultRegister, From: v})
	b.jumpToLink()
}

func (b *routineBuilder) applyRecordProcedure() {
	role, position := b.Load(field(b.callee, machine.RecordProcedureRole)), b.Load(field(b.callee, machine.RecordProcedureField))
	recordType := field(b.callee, machine.RecordProcedureType)
	ofType := func(args int, otherwise *lir.Block) lir.Reg {
		b.expectArgs(args)
		object := b.Load(argument(0))
		b.unlessKind(object, gc.KindRecord, otherwise)
		b.BranchLoad(recordType, lir.NotEqual, b.Load(field(object, 0)), otherwise)
		return object
	}
	inRole := func(wanted gc.Value, write func()) {
		next := b.NewBlock()
		b.BranchImm(role, lir.NotEqual, int(wanted), next)
		write()
		b.begin(next)
	}
	inRole(machine.Accessor, func() { b.answer(b.Load(element(ofType(1, b.callInGo), position))) })
	inRole(machine.Predicate, func() {
		ofType(1, b.cold(func() { b.answer(b.constant(gc.False)) }))
		b.answer(b.constant(gc.True))
	})
	inRole(machine.Modifier, func() {
		b.storeWithBarrier(element(ofType(2, b.callInGo), position), b.Load(argument(1)))
		b.answer(b.constant(gc.Unspecified))
	})
	inRole(machine.Constructor, func() {
		b.Branch(b.OpImm(lir.ShiftLeft, b.count, 2), lir.NotEqual, position, b.callInGo)
		b.unlessRoom(b.callInGo)
		b.Store(fresh(0), b.OpImm(lir.Add, b.OpImm(lir.ShiftLeft, b.count, gc.LengthShift), int(gc.Header(gc.KindRecord, 1))))
		b.Store(fresh(1), b.Load(recordType))
		b.answer(b.appendArguments(b.finish(gc.TagObject, 2)))
	})
	b.Jump(b.callInGo)
}

func (b *routineBuilder) copyWords(to, from lir.Mem, count lir.Reg) {
	i := b.Const(0)
	b.repeat(func(done *lir.Block) {
		b.Branch(i, lir.Equal, count, done)
		b.Store(to.Indexed(i, 3), b.Load(from.Indexed(i, 3)))
		b.Update(lir.Add, i, 1)
	})
}

func (b *routineBuilder) readParameter() {
	b.expectArgs(0)
	rest, left := b.Copy(b.Load(field(b.Load(b.control().extent), layout.ExtentParameters))), b.Const(machine.FreeItems)
	b.repeat(func(done *lir.Block) {
		b.BranchImm(rest, lir.Equal, int(gc.Nil), done)
		b.Update(lir.SubFlags, left, 1)
		b.BranchFlags(lir.Negative, b.callInGo)
		binding := b.Load(car(rest))
		b.BranchLoad(car(binding), lir.Equal, b.callee, b.cold(func() { b.answer(b.Load(cdr(binding))) }))
		b.Into(lir.Load, rest, cdr(rest))
	})
	b.answer(b.Load(field(b.callee, layout.ParameterValue)))
}

// transfer pays for a builtin's ending in a call of its first argument.
func (b *routineBuilder) transfer() {
	b.payOne(b.callInGo)
	b.Into(lir.Load, b.callee, argument(0))
}

func (b *routineBuilder) apply() {
	b.BranchImm(b.OpImm(lir.Add, b.count, -2), lir.Above, layout.MaxArgs-machine.FreeItems, b.callInGo)
	procedure, isProcedure := b.Load(argument(0)), b.NewBlock()
	b.branchTag(procedure, lir.Equal, gc.TagClosure, isProcedure)
	b.BranchTest(b.OpImm(lir.Add, procedure, -gc.PrimitiveByte), 0xff, lir.Equal, isProcedure)
	b.unlessKind(procedure, gc.KindCaseLambda, b.callInGo)
	b.begin(isProcedure)
	list := b.Load(argument(-1).Indexed(b.count, 3))
	rest, left := b.Copy(list), b.Const(machine.FreeItems)
	b.repeat(func(done *lir.Block) {
		b.BranchImm(rest, lir.Equal, int(gc.Nil), done)
		b.unlessPair(rest, b.callInGo)
		b.Update(lir.SubFlags, left, 1)
		b.BranchFlags(lir.Negative, b.callInGo)
		b.Into(lir.Load, rest, cdr(rest))
	})
	b.transfer()
	b.Update(lir.Sub, b.count, 2)
	b.copyWords(argument(0), argument(1), b.count)
	b.Set(rest, list)
	b.repeat(func(*lir.Block) {
		b.BranchImm(rest, lir.Equal, int(gc.Nil), b.dispatch)
		b.Store(nthArgument(b.count), b.Load(car(rest)))
		b.Update(lir.Add, b.count, 1)
		b.Into(lir.Load, rest, cdr(rest))
	})
	b.Jump(b.dispatch)
}

func (b *routineBuilder) applyValues() {
	values := b.Load(argument(1))
	b.unlessKind(values, gc.KindValues, b.cold(func() {
		b.transfer()
		b.Store(argument(0), values)
		b.SetConst(b.count, 1)
		b.Jump(b.dispatch)
	}))
	length := b.OpImm(lir.ShiftRight, b.Load(header(values)), gc.LengthShift)
	b.BranchImm(length, lir.Above, machine.FreeItems, b.callInGo)
	b.transfer()
	b.Set(b.count, length)
	b.copyWords(argument(0), field(values, 0), b.count)
	b.Jump(b.dispatch)
}
