// Package cover counts how often each line of a program runs. It adds a call of a
// counter to the IR wherever control may come to a new line, so it works on every engine.
package cover

import (
	"sync"
	"sync/atomic"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/ir"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Counts holds a counter for each line that has been compiled. Machines may share it.
type Counts struct {
	lock     sync.Mutex
	counters map[line]*atomic.Int64
}

type line struct {
	file   string
	number int
}

func (c *Counts) counter(l line) *atomic.Int64 {
	c.lock.Lock()
	defer c.lock.Unlock()
	if c.counters == nil {
		c.counters = map[line]*atomic.Int64{}
	}
	if c.counters[l] == nil {
		c.counters[l] = new(atomic.Int64)
	}
	return c.counters[l]
}

// Lines returns the counts, by file name and line number.
func (c *Counts) Lines() map[string]map[int]int64 {
	c.lock.Lock()
	defer c.lock.Unlock()
	files := map[string]map[int]int64{}
	for l, counter := range c.counters {
		if files[l.file] == nil {
			files[l.file] = map[int]int64{}
		}
		files[l.file][l.number] = counter.Load()
	}
	return files
}

// Instrument returns a maker of engines that are like those of newEngine, but count lines.
func (c *Counts) Instrument(newEngine func(*machine.Machine) machine.Engine) func(*machine.Machine) machine.Engine {
	return func(m *machine.Machine) machine.Engine { return engine{newEngine(m), m, c} }
}

type engine struct {
	machine.Engine
	m      *machine.Machine
	counts *Counts
}

// unitCounters are those that the code of one unit names by index.
type unitCounters struct{ all []*atomic.Int64 }

func (*unitCounters) Release()             {}
func (*unitCounters) IsPassive()           {}
func (u *unitCounters) Clone() gc.Resource { return u }

var countLine = sync.OnceValue(func() gc.Value {
	return machine.NewPrimitive(machine.Plain, "%count-line counters index", "", func(m *machine.Machine, args []gc.Value) gc.Value {
		m.Resource(args[0]).(*unitCounters).all[args[1].Int()].Add(1)
		return gc.Unspecified
	})
})

// Install leaves out the standard libraries, and the data that eval is given, which has no lines.
func (e engine) Install(unit *ir.Unit) gc.Value {
	if unit.Main.Pos.Known() && unit.Main.Name != machine.Eval {
		r := rewriter{unit: unit, counts: e.counts, counters: &unitCounters{}}
		r.handle = e.m.NewHandle(r.counters)
		for _, l := range unit.Lambdas {
			r.counted = line{}
			r.rewrite(&l.Body)
		}
	}
	return e.Engine.Install(unit)
}

type rewriter struct {
	unit     *ir.Unit
	counts   *Counts
	counters *unitCounters
	handle   gc.Value
	// counted is the line whose counter has run last, on every way to the present node.
	counted line
}

// placeOf returns no place for the definition of a procedure: a line that holds a whole
// one has run only if its body has.
func placeOf(node ir.Node) source.Pos {
	switch n := node.(type) {
	case *ir.Call:
		return n.Pos
	case *ir.Jump:
		return n.Pos
	case *ir.Ref:
		return n.Pos
	case *ir.Global:
		return n.Pos
	case *ir.Const:
		return n.Pos
	case *ir.SetGlobal:
		if _, isProcedure := n.Value.(*ir.Lambda); !isProcedure {
			return n.Pos
		}
	}
	return source.Pos{}
}

func (r *rewriter) rewrite(slot *ir.Node) {
	node := *slot
	if pos := placeOf(node); pos.Known() {
		number, _, _ := pos.Line()
		if here := (line{pos.File.Name, number}); here != r.counted {
			r.counted, *slot = here, &ir.Block{Steps: []ir.Node{r.count(here, pos), node}}
		}
	}
	switch n := node.(type) {
	case *ir.Set:
		r.rewrite(&n.Value)
	case *ir.SetGlobal:
		r.rewrite(&n.Value)
	case *ir.Block:
		for i, step := range n.Steps {
			if _, isLiteral := step.(*ir.Const); !isLiteral || i == len(n.Steps)-1 { // a docstring is no code
				r.rewrite(&n.Steps[i])
			}
		}
	case *ir.Bind:
		r.rewriteAll(n.Inits)
	case *ir.Jump:
		r.rewriteAll(n.Operands)
	case *ir.Call:
		r.rewriteAll(n.Operands)
		if _, named := n.Operator.(*ir.Global); !named { // a name stays bare, to be inlined as without counters
			r.rewrite(&n.Operator)
		}
	case *ir.And:
		r.rewrite(&n.Terms[0])
		r.branch(func() { r.rewriteAll(n.Terms[1:]) })
	case *ir.Cond:
		r.rewriteCond(n)
	case *ir.Loop:
		r.rewrite(&n.Entry)
		for _, label := range n.Labels {
			r.counted = line{}
			r.rewrite(&label.Body)
		}
		r.counted = line{}
	}
}

func (r *rewriter) rewriteAll(nodes []ir.Node) {
	for i := range nodes {
		r.rewrite(&nodes[i])
	}
}

// branch rewrites code that may not run, and so counts nothing for the code after it.
func (r *rewriter) branch(rewrite func()) {
	before := r.counted
	rewrite()
	r.counted = before
}

func (r *rewriter) rewriteCond(n *ir.Cond) {
	r.rewrite(&n.Clauses[0].Test)
	r.branch(func() {
		for i := range n.Clauses {
			if i > 0 {
				r.rewrite(&n.Clauses[i].Test)
			}
			r.branch(func() { r.rewrite(&n.Clauses[i].Then) })
		}
		r.rewrite(&n.Else)
	})
}

func (r *rewriter) count(l line, pos source.Pos) ir.Node {
	index := gc.Fixnum(len(r.counters.all))
	r.counters.all = append(r.counters.all, r.counts.counter(l))
	return &ir.Call{Operator: r.unit.Constant(countLine()), Operands: []ir.Node{r.unit.Constant(r.handle), r.unit.Constant(index)}, Pos: pos, Use: ir.Dropped}
}
