package vm

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/execmem"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/graph"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// errand is what Go is doing for native code that is to go on afterwards. The
// stack's top and the depth count all of its activations, though they have no frames yet.
type errand struct {
	exit *graph.Exit
	// link is the caller's, for graph.Calling.
	link layout.Link
}

// runNative runs native code, and its errands, until something else is to run. The
// commonest errands are written out here, since each is over in a few nanoseconds.
func (e *engine) runNative() {
	m, t := e.Machine, e.tier
	base, withoutFloats, withFloats := t.runtime.Base, uintptr(t.runtime.Enter), uintptr(t.runtime.EnterWithFloats)
	for enter := withoutFloats; e.pc == inNative; {
		table := addressOf(m.Table.Words)
		execmem.Call(base+enter, uintptr(table))
		c := table.context()
		x, discards := graph.ExitAt(c.Exit), t.discards
		if enter = withoutFloats; x.UsesFloats {
			enter = withFloats
		}
		top, depth := m.TakeBack(c, x.Words, x.Depth)
		switch x.Reason {
		case graph.CallsBuiltin:
			m.Callee, e.errand.exit = x.Builtin, x
			setArgs(m, c, x.Args)
			result := m.CallBuiltin(x.Function)
			if result == machine.Transfer || t.discards != discards || !t.mayRun() {
				e.leaveAfterBuiltin(x, result)
				continue
			}
			c = addressOf(m.Table.Words).context()
			e.errand.exit, c.Result, c.Resume = nil, result, base+uintptr(x.Resume)
			if !m.LendAgain(c, depth) {
				m.Lend(c, top, depth)
			}
		case graph.Calling:
			e.callFor(x, c)
		case graph.Operates:
			e.errand.exit = x
			setArgs(m, c, x.Args)
			e.comeBack(x, e.operateOnArgs(e.instructionOf(x)))
		case graph.Returning:
			if m.Result, m.Running = *register(c, graph.ResultRegister), false; m.RunIsOver() {
				e.pc = halted
				return
			}
			e.returnToCaller()
		case graph.Entering:
			e.enterFor(c)
		case graph.StoresFull:
			e.comeBack(x, gc.False)
		case graph.NewPeak:
			if e.NotePeak(e.Depth-x.Depth+x.PeakDepth, e.Stack.Top-x.Words+x.PeakWords) {
				e.comeBack(x, gc.False)
			} else {
				e.Fuel++
				e.takeOver(x)
			}
		case graph.OutOfFuel:
			e.refuelFor(x)
		default:
			e.takeOver(x)
			e.learnFrom(x)
		}
	}
}

func (e *engine) instructionOf(x *graph.Exit) *compile.Instruction {
	return compile.At(&e.Table, x.Frames[len(x.Frames)-1].At)
}

func setArgs(m *machine.Machine, c *layout.Context, n int) {
	m.Args = m.Args[:n]
	for i, args := 0, addressOf(m.Args); i < n; i++ {
		*args.word(i) = c.Args[i&(layout.MaxArgs-1)]
	}
}

// comeBack ends an errand.
func (e *engine) comeBack(x *graph.Exit, result gc.Value) {
	e.errand.exit, e.context().Result = nil, result
	e.goNative(x.Resume, e.Stack.Top-x.Words, e.Depth-x.Depth)
}

// leaveAfterBuiltin goes on in bytecode, since the builtin has ended in a call, or has made native code unfit to go on.
func (e *engine) leaveAfterBuiltin(x *graph.Exit, result gc.Value) {
	e.takeOver(x)
	in := e.instruction()
	returnCell := e.pc + shadow.Cell(in.Bytes())
	if e.Result = result; result != machine.Transfer {
		e.continueAt(returnCell)
		return
	}
	in.Note(compile.SawTransfer)
	e.tier.fail(x.Owner)
	e.Work(1)
	e.apply(returnCell, in.Opcode().IsTailCall())
}

func (e *engine) refuelFor(x *graph.Exit) {
	if e.errand.exit = x; e.TryRefuel() {
		e.comeBack(x, gc.False)
		return
	}
	e.Fuel++
	if e.takeOver(x); e.instruction().Opcode().IsLoop() {
		e.loop(e.instruction().A)
	}
}

// callFor is apply for an activation that stays unbound.
func (e *engine) callFor(x *graph.Exit, c *layout.Context) {
	link, dropped, discards := layout.Link(e.Stack.Pop()), int(*register(c, graph.DropRegister))/gc.WordBytes, e.tier.discards
	e.Depth--
	e.Calls--
	e.Callee, e.errand = *register(c, graph.ClosureRegister), errand{x, link}
	setArgs(e.Machine, c, int(*register(c, graph.CountRegister)))
	if e.Callee.IsPrimitive() && machine.PrimitiveOf(e.Callee).Mode == machine.Plain {
		e.tier.notePrimitiveCall()
	}
	resolution := e.Resolve()
	if e.errand.exit = nil; e.tier.discards != discards {
		link = link.WithoutAddress()
	}
	switch {
	case resolution == machine.Finished && link.Address() != 0 && e.tier.mayRun():
		*register(e.context(), graph.ResultRegister) = e.Result
		e.goNative(int(link.Address()), e.Stack.Top+1, e.Depth+1)
		return
	case resolution == machine.Finished:
		e.resume(link)
		return
	case dropped > 0 && resolution == machine.Proceed:
		e.Stack.Top, e.Running = e.Stack.Top+1-dropped, false
	default:
		e.Suspend(link)
		e.Calls++
	}
	e.NoteUnbound()
	e.enter()
}

func (e *engine) enterFor(c *layout.Context) {
	e.Callee, e.Args, e.Running = *register(c, graph.ClosureRegister), e.Args[:0], false
	p := e.ProcedureOf(e.Callee)
	for i := range p.Required {
		e.Args = append(e.Args, *parameter(c, i))
	}
	if p.Rest {
		for rest := *parameter(c, p.Required); rest != gc.Nil; rest = rest.Cdr() {
			e.Args = append(e.Args, rest.Car())
		}
	}
	if heat := e.tier.heat(p); heat.Entry == 0 {
		heat.Countdown -= min(heat.Countdown, nativeCallWeight-1)
	}
	e.NoteUnbound()
	e.enterBytecode()
}

// learnFrom notes the guess that an exit shows to be wrong. The VM has taken over.
func (e *engine) learnFrom(x *graph.Exit) {
	switch in := e.instruction(); x.Reason {
	case graph.NeedsMachine:
		return
	case graph.WrongAtHead:
		e.tier.heat(x.Owner).Unsteady |= 1 << (x.Args % 32)
	case graph.Nests:
		compile.At(&e.Table, x.Call).Note(compile.SawNesting)
	default:
		args := e.operandsOf(in)
		first, last := args[0], args[len(args)-1]
		seen := in.FeedbackFor(first, last)
		if in.Feedback()&(compile.SawFloats|compile.SawMixed) != 0 && first.IsFixnum() && last.IsFixnum() {
			seen = compile.SawFixnums
		}
		// Until it is compiled again, the code may fail once more for what has been noted.
		if !in.Note(seen) && x.Feedback&seen != 0 {
			in.Note(compile.SawOther)
		}
	}
	e.tier.fail(x.Owner)
}
