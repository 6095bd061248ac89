package vm

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
)

// callClosure makes the calls that have no instruction of their own: with many
// arguments, with a rest parameter, or through case-lambda. The n arguments are
// the operands from B on of an instruction at operands. If the call needs the
// machine, it changes nothing and reports false.
func (e *engine) callClosure(f gc.Value, n int, operands address) bool {
	m := e.Machine
	table, sp, args := addressOf(m.Table.Words), e.top(), addressOf(m.Args)
	if f.Is(gc.KindCaseLambda) && f.Len() <= machine.FreeItems {
		for _, clause := range f.Fields() {
			if f = clause; table.accepts(f, n) {
				break
			}
		}
	}
	if !f.IsClosure() || n >= machine.MinArgs || !table.accepts(f, n) || !m.HasRoom(uintptr(n)*gc.PairBytes) {
		return false
	}
	pc, entry := table+address(e.pc), table+address(f.Code())
	next, arity := pc+address(compile.OperandBytes(2+n))+slot, entry.header().Arity
	table.gather(args, operands, n)
	if pc.instruction().Opcode().IsTailCall() {
		own := table + address(next.point().Entry)
		base := sp - address(own.header().Shadowed)*word
		if !mayTailCall(m, entry, arity, base) {
			return false
		}
		base.revertTwo(own)
		base.revertRest(own, sp)
		sp, pc = base, table.entered(m, f, entry)
	} else {
		if !mayCall(m, entry, arity, sp) {
			return false
		}
		sp, pc = sp.push(next-table), table.called(m, f, entry)
	}
	if arity >= layout.WithRest {
		rest := gc.Nil
		for ; n > int(arity-layout.WithRest); n-- {
			rest = m.QuickCons(*args.word(n - 1), rest)
		}
		*args.word(n), n = rest, n+1
	}
	for i := range n {
		sp.bind(entry, address(i), *args.word(i))
	}
	e.pause(table, pc, sp.keepRest(entry, address(n)))
	return true
}

// enterQuickly is Enter for a Callee that is a closure, if it takes just Args and that needs nothing of the machine.
func (e *engine) enterQuickly() bool {
	m := e.Machine
	if m.Depth > m.DepthMark {
		return false
	}
	table, sp := addressOf(m.Table.Words), e.top()
	entry := table + address(m.Callee.Code())
	if len(m.Args) >= layout.WithRest || !mayTailCall(m, entry, uint32(len(m.Args)), sp) {
		return false
	}
	for i, v := range m.Args {
		sp.bind(entry, address(i), v)
	}
	e.pause(table, table.entered(m, m.Callee, entry), sp.keepRest(entry, address(len(m.Args))))
	m.Running = true
	return true
}
