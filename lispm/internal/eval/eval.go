// Package eval is the reference engine: it walks the IR, and keeps the shadow
// protocol in its plainest form. Every variable of a lambda has a cell, and
// every cell is shadowed.
//
// It does not recurse. Before it evaluates part of a node it saves the node and
// how far it has got on the machine's stack, above the activation's shadow
// entries, along with the operands that it has so far.
package eval

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/shadow"
)

type engine struct {
	*machine.Machine
	activation
	done   bool
	probes []probed // by a procedure's index
}

// activation is the one that is running.
type activation struct {
	procedure *machine.Procedure
	code      *code
	base      int // the stack's top when nothing is pending
	at        int // the node to blame for an error
}

// New returns the eval engine of a machine.
func New(m *machine.Machine) machine.Engine { return &engine{Machine: m} }

// Each method below returns the node to evaluate next, or nil when Result holds
// a value for whatever is pending.

func (e *engine) Run() {
	e.done = false
	var node ir.Node
	if e.Result != machine.Transfer || e.Resolve() == machine.Finished {
		node = e.returnToCaller()
	} else {
		node = e.enter()
	}
	for !e.done {
		if node != nil {
			node = e.eval(node, 0)
		} else {
			node = e.resume()
		}
	}
	e.done = false // for the Run around this one
}

// evapply is the one way into a procedure. Its operator and arguments have been evaluated.
func (e *engine) evapply(tail bool) ir.Node {
	switch resolution := e.Resolve(); {
	case resolution == machine.Finished:
		return nil
	case tail && resolution == machine.Proceed:
		e.Revert(e.procedure)
	default:
		e.suspend()
		e.Calls++
	}
	return e.enter()
}

func (e *engine) enter() ir.Node {
	p := e.Prepare() // collects, if that is due: the old bindings are gone, and the new are roots
	if p == nil {
		return e.returnToCaller()
	}
	e.Bind(p)
	e.activation = activation{procedure: p, code: p.Code.(*code), base: e.Stack.Top}
	lambda := e.code.lambda
	for i, v := range lambda.Captures {
		*e.cell(v) = e.Callee.Captured(i)
	}
	if lambda.Self != nil {
		*e.cell(lambda.Self) = e.Callee
	}
	e.pass(machine.AtEntry)
	e.box(lambda.Params)
	return lambda.Body
}

// jump is evapply for a loop, whose variables are part of the running activation.
func (e *engine) jump(label *ir.Label) ir.Node {
	head := *label.Body.Number()
	if e.Tracer != nil {
		e.Tracer.Jumping(e.procedure, head)
	}
	for _, v := range label.Vars {
		*e.cell(v) = gc.Unbound
	}
	if e.Step() {
		e.suspend()
		e.CollectInLoop()
		e.continueWith(e.Resume())
	}
	e.bindSaved(label.Vars)
	if e.Tracer != nil {
		e.Tracer.Jumped(e.procedure, head)
	}
	e.pass(head)
	e.box(label.Vars)
	return label.Body
}

func (e *engine) suspend() { e.SuspendOpen(e.procedure, e.at, e.Stack.Top-e.base) }

func (e *engine) returnToCaller() ir.Node {
	if caller, ok := e.Return(); ok {
		e.continueWith(caller)
	} else {
		e.done = true
	}
	return nil
}

func (e *engine) continueWith(r machine.Resumption) {
	e.activation = activation{procedure: r.Procedure, code: r.Procedure.Code.(*code), base: e.Stack.Top - r.Saved, at: r.At}
}

// resume gives Result to the pending node or, if there is none, to the caller.
func (e *engine) resume() ir.Node {
	if e.Stack.Top == e.base {
		e.Revert(e.procedure)
		return e.returnToCaller()
	}
	pending := e.Stack.Pop().Int()
	return e.eval(e.code.nodes[pending>>30], pending&(1<<30-1))
}

// await evaluates a part of node, and then goes on with eval(node, done).
func (e *engine) await(node ir.Node, done int, part ir.Node) ir.Node {
	e.Save(gc.Fixnum(*node.Number()<<30 | done))
	return part
}

// eval takes a node one step further. It has evaluated done of the node's
// parts, and Result holds the value of the last.
func (e *engine) eval(node ir.Node, done int) ir.Node {
	switch n := node.(type) {
	case *ir.Call:
		if part := e.operands(n, n.Operands, n.Operator, done); part != nil {
			return part
		}
		e.at, e.Callee = n.At, e.Stack.Pop()
		e.Args = append(e.Args[:0], e.takeSaved(len(n.Operands))...)
		return e.evapply(n.IsTail())
	case *ir.Jump:
		if part := e.operands(n, n.Operands, nil, done); part != nil {
			return part
		}
		e.at = n.At
		return e.jump(n.Label)
	case *ir.Bind:
		if part := e.operands(n, n.Inits, nil, done); part != nil {
			return part
		}
		e.bindSaved(n.Vars)
		e.box(n.Vars)
	case *ir.Cond:
		return e.cond(n, done)
	case *ir.And:
		if done == 0 || e.Result != gc.False {
			return e.inOrder(n, n.Terms, done)
		}
	case *ir.Block:
		return e.inOrder(n, n.Steps, done)
	case *ir.Loop:
		e.pass(loopStart(n))
		return n.Entry
	case *ir.Fix:
		e.fix(n.Vars)
	case *ir.Set:
		if done == 0 {
			return e.await(n, 1, n.Value)
		}
		e.Set(*e.cell(n.Var), 0, e.Result)
		e.Result = gc.Unspecified
	case *ir.SetGlobal:
		if done == 0 {
			return e.await(n, 1, n.Value)
		}
		if !n.Define {
			e.global(n.Global, n.At)
		}
		e.SetGlobal(n.Global, e.Result)
		e.Result = gc.Unspecified
	default:
		e.Result, _ = e.immediate(node)
	}
	return nil
}

// inOrder evaluates the next of some parts; the last takes the node's place.
func (e *engine) inOrder(node ir.Node, parts []ir.Node, done int) ir.Node {
	if done == len(parts)-1 {
		return parts[done]
	}
	return e.await(node, done+1, parts[done])
}

// operands saves the values of parts, then of last if there is one. It returns nil when it has all.
func (e *engine) operands(node ir.Node, parts []ir.Node, last ir.Node, done int) ir.Node {
	if done > 0 {
		e.Save(e.Result)
	}
	for ; done < len(parts) || done == len(parts) && last != nil; done++ {
		part := last
		if done < len(parts) {
			part = parts[done]
		}
		value, ok := e.immediate(part)
		if !ok {
			return e.await(node, done+1, part)
		}
		e.Save(value)
	}
	return nil
}

func (e *engine) cond(n *ir.Cond, done int) ir.Node {
	if done > 0 && e.Result != gc.False {
		clause := &n.Clauses[done-1]
		if clause.Var != nil {
			*e.cell(clause.Var) = e.Result
		}
		return clause.Then
	}
	if done == len(n.Clauses) {
		return n.Else
	}
	return e.await(n, done+1, n.Clauses[done].Test)
}

func (e *engine) Interrupt() bool {
	e.suspend()
	_, isCall := e.code.nodes[e.at].(*ir.Call)
	return isCall
}

// Redefine has nothing to do: this engine reads a global each time.
func (e *engine) Redefine(shadow.Global) {}
