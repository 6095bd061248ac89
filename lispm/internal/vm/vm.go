// Package vm runs bytecode; package compile describes it. The dispatch loop does
// the common case of each instruction without calling anything, so that its
// state stays in registers. Everything else goes through the machine's evapply.
//
// With a tier, hot procedures run as native code, and control passes between the two at any instruction.
package vm

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/shadow"
)

type engine struct {
	*machine.Machine
	// pc is the running activation's instruction, whenever dispatch is not at work.
	pc shadow.Cell
	// next is the return cell of the primitive that dispatch is calling.
	next shadow.Cell
	// probes holds those at each slot of the table that has OpProbe.
	probes [][]*machine.Probe
	// passed says that the probes at pc have been passed.
	passed bool

	// tier is nil if there is to be no native code.
	tier        *tier
	errand      errand
	takenValues []gc.Value // reused by takeOver
}

// halted is the pc when the Run is over.
const halted shadow.Cell = 0

// New returns the VM of a machine.
func New(m *machine.Machine) machine.Engine { return &engine{Machine: m} }

func (e *engine) Install(unit *ir.Unit) gc.Value {
	main := compile.Install(e.Machine, unit)
	if e.tier != nil {
		e.tier.arm(e.ProcedureOf(main).Unit)
	}
	return main
}

func (e *engine) Run() {
	switch {
	case e.Result != machine.Transfer:
		e.returnToCaller()
	case e.Callee.IsClosure() && (e.tier != nil && e.enterNatively() || e.enterQuickly()):
	case e.Resolve() == machine.Finished:
		e.returnToCaller()
	default:
		e.enter()
	}
	for e.pc != halted {
		if e.pc == inNative {
			e.runNative()
			continue
		}
		var why stop
		if e.probes == nil {
			why = dispatch[plain](e)
		} else {
			why = dispatch[probing](e)
		}
		switch why {
		case atTransfer:
			e.Work(1)
			e.apply(e.next, e.instruction().Opcode().IsTailCall())
		case atSample:
			e.SampleBuiltin(e.Callee)
			e.continueAt(e.next)
		case atInstruction:
			e.step()
		case atProbe:
			e.Pass(e.probes[e.pc/compile.SlotBytes])
			e.passed = true
		}
	}
}

func (e *engine) enter() {
	if e.tier == nil || !e.Callee.IsClosure() || !e.enterNatively() {
		e.enterBytecode()
	}
}

// enterBytecode takes the step and checks the limits. The procedure's first instruction finds its native code, if it has any.
func (e *engine) enterBytecode() {
	if e.Callee.IsClosure() && e.enterQuickly() {
		return
	}
	if p := e.Enter(); p != nil {
		e.pc = p.Start()
	} else {
		e.returnToCaller()
	}
}

func (e *engine) returnToCaller() {
	switch caller, ok := e.Return(); {
	case !ok:
		e.pc = halted
	case caller.Link.IsOpen():
		e.resumeInline(caller)
	default:
		e.resume(caller.Link)
	}
}

// resume gives Result to a fixed frame that has been popped.
func (e *engine) resume(link layout.Link) {
	if e.tier != nil && e.resumeNatively(link) {
		return
	}
	if link.IsUnbound() {
		e.BindResumed(link.Cell())
	}
	e.continueAt(link.Cell())
}

// continueAt gives Result to the call that ends at a return cell.
func (e *engine) continueAt(returnCell shadow.Cell) {
	*e.Table.At(layout.PointAt(&e.Table, returnCell).Result) = e.Result
	e.pc = returnCell
}

func (e *engine) instruction() *compile.Instruction { return compile.At(&e.Table, e.pc) }

func (e *engine) value(c shadow.Cell) gc.Value { return *e.Table.At(c) }

// running finds the procedure that pc is in, by going back to its header.
func (e *engine) running() *machine.Procedure {
	c := e.pc &^ (compile.SlotBytes - 1)
	for uint8(e.value(c)) != layout.HeaderTag {
		c -= compile.SlotBytes
	}
	return e.ProcedureAt(c)
}

func (e *engine) Interrupt() bool {
	whole := true
	if e.errand.exit != nil {
		var suspended bool
		if suspended, whole = e.interruptErrand(); suspended {
			return true
		}
	}
	if in := e.instruction(); e.pc%compile.SlotBytes == 0 && in.Opcode().IsCall() {
		e.Suspend(layout.Link(e.pc + shadow.Cell(in.Bytes())))
		return whole
	}
	p := e.running()
	e.SuspendOpen(p, int(e.pc-p.Start()), 0)
	return false
}
