package vm

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/graph"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// The ways from bytecode into native code: at an entry, at a loop's head, and on a return.

// inNative is the pc when the context is ready for native code to run.
const inNative shadow.Cell = 8

func (e *engine) context() *layout.Context { return addressOf(e.Table.Words).context() }

func register(c *layout.Context, r lir.Reg) *gc.Value { return &c.Generals[r-lir.FirstGeneral] }

// parameter returns where native code has a call's ith argument.
func parameter(c *layout.Context, i int) *gc.Value {
	if i < graph.RegisterArgs {
		return &c.Generals[i]
	}
	return &c.Args[i]
}

// goNative readies native code at an offset, with Stack at the given word, at a depth.
func (e *engine) goNative(offset, base, depth int) {
	c := e.context()
	e.Lend(c, base, depth)
	c.Resume, e.pc, e.Running = e.tier.runtime.Base+uintptr(offset), inNative, true
}

// enterNatively is Enter for a Callee that is a closure, if it has native code and takes just Args.
// That code takes the step and checks the limits.
func (e *engine) enterNatively() bool {
	m := e.Machine
	table := addressOf(m.Table.Words)
	entry, c, args := table+address(m.Callee.Code()), table.context(), m.Args
	if entry.heat().Entry == 0 || int(entry.header().Arity) != len(args) || len(args) > layout.MaxArgs || m.Fuel <= 0 || !e.tier.mayRun() {
		return false
	}
	for i, v := range args {
		*parameter(c, i) = v
	}
	*register(c, graph.ClosureRegister) = m.Callee
	m.NoteBound()
	m.Lend(c, m.Stack.Top, m.Depth)
	c.Resume, e.pc, m.Running = c.EntryBase+uintptr(entry.heat().Entry), inNative, true
	return true
}

// countedDown does an OpEnter whose count has run out. The activation is bound, and has taken its step.
func (e *engine) countedDown() {
	p := e.ProcedureAt(e.pc.Plus(-layout.HeaderWords))
	code := e.tier.codeFor(p, 0)
	if code == nil {
		e.pc += compile.SlotBytes
		return
	}
	c := e.context()
	for i := range p.Parameters() {
		*parameter(c, i) = e.value(p.Run().Cell(i))
	}
	*register(c, graph.ClosureRegister) = e.value(layout.CalleeCell)
	e.Stack.Revert(p.Run())
	e.NoteBound()
	e.goNative(code.Body, e.Stack.Top, e.Depth)
}

// unbind leaves the running activation's own values in its entries.
func (e *engine) unbind(p *machine.Procedure) {
	e.Table.Exchange(p.Run(), e.Stack.Words[e.Stack.Top-p.Shadowed:])
}

// loopNatively follows a loop instruction that took the slow path. The pc is at the head.
func (e *engine) loopNatively() {
	p := e.running()
	if code := e.tier.codeFor(p, loopWeight); code != nil {
		if offset := native.Find(code.Loops, e.pc); offset != 0 {
			e.unbind(p)
			e.NoteBound()
			e.goNative(offset, e.Stack.Top-p.Shadowed, e.Depth)
		}
	}
}

// resumeNatively gives Result to a frame that has just been popped, if its procedure has native code.
func (e *engine) resumeNatively(link layout.Link) bool {
	if !e.tier.mayRun() {
		return false
	}
	offset := int(link.Address())
	if offset == 0 {
		p := e.ProcedureAt(layout.PointAt(&e.Table, link.Cell()).Entry)
		code := e.tier.codeFor(p, returnWeight)
		if code == nil {
			return false
		}
		if offset = native.Find(code.Resumes, link.Cell()); offset == 0 {
			return false
		}
		if !link.IsUnbound() {
			e.unbind(p)
		}
	}
	*register(e.context(), graph.ResultRegister) = e.Result
	e.NoteBound()
	e.goNative(offset, e.Stack.Top+1, e.Depth+1)
	return true
}
