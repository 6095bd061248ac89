package graph

import (
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
	"github.com/shadowlisp/shadowlisp/shadow"
)

const (
	// In so many passes the plans of loops may improve. After maxPasses they assume nothing.
	improvingPasses = 3
	maxPasses       = 8
	// maxSize bounds the lir instructions of a procedure.
	maxSize = 56_000
	// pollSize is how many of them are written between two looks at the context.
	pollSize = 2000
)

// frame is a procedure that is being translated: the one that is compiled, or one that is inlined in it.
type frame struct {
	*listing
	// parent waits at its current instruction for this one to return.
	parent  *frame
	index   int
	edges   [][]edge
	closure value
	// first is the index of its first cell in a state. depth and base are from the outermost frame's depth and first word.
	first, depth, base int
	// nesting counts the inlined calls that led here, tail calls too.
	nesting int
}

func (f *frame) current() *instruction { return &f.code[f.index] }

func (f *frame) top() int { return f.base + f.Shadowed }

// liveAcross returns the cells that are needed after the current instruction, but for its result.
func (f *frame) liveAcross() uint64 {
	in := f.current()
	live := in.liveOut &^ f.bit(in.result)
	if len(in.operands) > 0 && in.op.Role(0) == 'w' {
		live &^= f.bit(in.operands[0])
	}
	return live
}

// landing is a block at which Go can enter, for the bytecode at a cell.
type landing struct {
	cell  shadow.Cell
	block *lir.Block
}

// translation is what lasts from one pass to the next.
type translation struct {
	m        *machine.Machine
	routines *Routines
	listings map[*machine.Procedure]*listing
	plans    []*plan
	unsteady uint32
	listed   bool
}

// builder makes one pass over a procedure.
type builder struct {
	emitter
	*translation
	root, frame *frame
	// state is nil where no path leads.
	state *state
	// shared holds the current instruction's exits, by their reasons.
	shared [Nests + 1]*lir.Block
	// otherwise, if it is set, is the next case to try for the current instruction.
	otherwise *lir.Block
	revised   bool

	start, body, toReturn *lir.Block
	resumes, loops        []landing
	assumes               []shadow.Global
	pool                  []*uint64
	inlined               int // instructions
	polledAt              int // a Size
}

// Translate compiles a procedure of m as far as an encoder, which it fills. If it is
// to be listed, each line of the source gets blocks of its own.
func Translate(m *machine.Machine, p *machine.Procedure, routines *Routines, encoder lir.Encoder, listed bool) (*Translated, error) {
	l, err := decode(m, p)
	if err != nil {
		return nil, err
	}
	t := &translation{m: m, routines: routines, listed: listed, plans: make([]*plan, len(l.code)), unsteady: compile.HeatAt(&m.Table, p.Start()).Unsteady}
	for pass := 1; ; pass++ {
		b := &builder{translation: t}
		if b.procedure(l); b.Size() > maxSize || b.isCancelled() {
			return nil, b.refusal()
		}
		for i, plan := range t.plans {
			b.revised = plan != nil && plan.revise(pass < improvingPasses, l.code[i].liveIn) || b.revised
		}
		if !b.revised {
			return b.assemble(encoder)
		}
		if pass == maxPasses {
			t.unsteady = ^uint32(0)
			clear(t.plans)
		}
	}
}

func (b *builder) procedure(l *listing) {
	b.root, b.leave, b.weight = &frame{listing: l}, b.NewBlock(), 1
	b.frame, b.state = b.root, &state{cells: make([]value, l.Cells), checkedWords: l.Shadowed}
	b.prologue()
	b.translate(b.root)
	b.coldAt(b.leave, func() {
		if b.UsesFloats() {
			b.JumpFar(b.routines.leaveWithFloats)
		} else {
			b.JumpFar(b.routines.leave)
		}
	})
}

func (b *builder) prologue() {
	f := b.root
	b.start = b.entry()
	b.start.Aligned = true
	slow := b.cold(func() {
		if own, closed := b.ownClosure(); closed { // a call to self does not pass it
			b.Into(lir.Load, ClosureRegister, inTable(own))
		}
		b.JumpFar(b.routines.admit)
	})
	b.Update(lir.SubFlags, lir.Fuel, 1)
	b.BranchFlags(lir.Negative, slow)
	b.BranchLoad(depthMark, lir.Less, lir.Depth, slow)
	b.Into(lir.Address, lir.Scratch, slot(f.Shadowed))
	b.BranchLoad(stackLimit, lir.Below, lir.Scratch, slow)

	b.body, f.closure = b.entry(), inRegister(b.NewReg(), closure)
	moves := []lir.Assignment{{To: f.closure.reg, From: ClosureRegister}}
	if own, closed := b.ownClosure(); closed {
		moves, f.closure = nil, *b.operand(own)
	}
	for i := range min(f.Parameters(), RegisterArgs) {
		b.state.cells[i].reg = b.NewReg()
		moves = append(moves, lir.Assignment{To: b.state.cells[i].reg, From: lir.FirstGeneral + lir.Reg(i)})
	}
	b.Move(moves...)
	for i := RegisterArgs; i < f.Parameters(); i++ {
		b.state.cells[i].reg = b.Load(argument(i))
	}
}

// ownClosure returns the cell of the compiled procedure's one closure, if it captures nothing.
func (b *builder) ownClosure() (shadow.Cell, bool) {
	p := b.root.Procedure
	c := p.Unit.Closure(slices.Index(p.Unit.Procedures, p))
	return c, b.m.Table.At(c).IsClosure()
}

// translate goes through a frame's instructions in order. All jumps but those of loops are forward.
func (b *builder) translate(f *frame) {
	b.frame, f.edges = f, make([][]edge, len(f.code))
	for _, site := range f.Code.(*compile.Code).Inlines {
		for _, c := range append(site.Operands[:len(site.Operands):len(site.Operands)], site.Operator, site.Negation) {
			if c != 0 && f.local(c) < 0 && !f.isConstant(c) && b.m.Table.Has(shadow.Global(c), shadow.Inlined) {
				b.depend(shadow.Global(c))
			}
		}
	}
	for f.index = 0; f.index < len(f.code) && b.mayGoOn(); f.index++ {
		in := f.current()
		if b.state != nil && (in.isHead || len(f.edges[f.index]) > 0) {
			f.edges[f.index] = append(f.edges[f.index], edge{b.Current, b.state})
			b.Current, b.state = nil, nil
		}
		if f == b.root {
			b.order, b.weight, b.mark = in.order, 1<<min(3*in.depth, 18), int(in.at)
		}
		switch edges := f.edges[f.index]; {
		case in.isHead:
			b.beginHead(edges)
		case len(edges) > 0:
			b.merge(edges)
		case b.state != nil && f == b.root && b.startsLine(in):
			b.label() // so that a listing can show the line
		}
		if clear(b.shared[:]); b.state != nil {
			b.instruction(in)
		}
	}
	b.Current, b.state = nil, nil
}

func (b *builder) mayGoOn() bool {
	if b.Size() >= b.polledAt+pollSize {
		if b.isCancelled() {
			return false
		}
		b.polledAt = b.Size()
	}
	return b.Size() <= maxSize
}

// isCancelled is false for a small procedure, which is soon done.
func (b *builder) isCancelled() bool {
	return b.Size() >= pollSize && b.m.Allowance.Context.Err() != nil
}

func (b *builder) refusal() Refusal {
	if b.Size() <= maxSize && b.isCancelled() {
		return Cancelled
	}
	return TooLarge
}

// startsLine reports whether an instruction comes from another line of the source than the current block.
func (b *builder) startsLine(in *instruction) bool {
	if !b.listed {
		return false
	}
	line := func(c int) int {
		if pos := b.root.SiteAt(c - int(b.root.Start())).Pos; pos.Known() {
			number, _, _ := pos.Line()
			return number
		}
		return 0
	}
	return line(int(in.at)) != line(b.Current.Mark)
}

func (b *builder) depend(g shadow.Global) {
	if !slices.Contains(b.assumes, g) {
		b.assumes = append(b.assumes, g)
	}
}

// assume returns the procedure in a global, if the code may count on its staying there.
func (b *builder) assume(c shadow.Cell) (gc.Value, bool) {
	v := *b.m.Table.At(c)
	if b.m.Table.Has(shadow.Global(c), shadow.Volatile) || !b.m.IsProcedure(v) {
		return gc.Unbound, false
	}
	b.depend(shadow.Global(c))
	return v, true
}

func (b *builder) instruction(in *instruction) {
	switch op := in.op; {
	case op == compile.OpEnter:
	case op == compile.OpJump:
		b.goTo(in.target)
	case op.IsLoop():
		b.loop(in)
	case op.IsCall():
		b.call(in)
	case op.IsReturn():
		b.returnValue(b.operand(in.operands[0]))
	case op.IsTest():
		b.test(in)
	case op <= compile.OpSetBox:
		b.variable(in)
	default:
		b.operation(in)
	}
}

// Translated is a procedure's code, but for its place in the arena.
type Translated struct {
	// Assumes lists the globals whose change makes the code wrong.
	Assumes []shadow.Global
	b       *builder
}

func (b *builder) assemble(encoder lir.Encoder) (*Translated, error) {
	if !b.Assemble(encoder, b.isCancelled) {
		return nil, b.refusal()
	}
	return &Translated{b.assumes, b}, nil
}

// Landing is the arena offset at which Go can enter native code, for the bytecode at a cell.
type Landing struct {
	Cell   shadow.Cell
	Offset int
}

// Placed says where things are in a procedure's installed code.
type Placed struct {
	// Start takes a call's step and checks the marks. Body comes after that.
	Start, Body int
	// Resumes are by return cell, and Loops by head. Both are in the order of their cells.
	Resumes, Loops []Landing
	// GoBytes estimates the memory of what the code refers to.
	GoBytes int

	exits []*Exit
	pool  []*uint64
}

// PlaceAt completes the translation for code that starts at origin. The result must be kept as long as the code.
func (t *Translated) PlaceAt(origin int) Placed {
	b := t.b
	placed := Placed{Start: origin + b.start.Offset, Body: origin + b.body.Offset, exits: b.exits, pool: b.pool, GoBytes: 2 * word * len(b.pool)}
	list := func(landings []landing) (all []Landing) {
		for _, l := range landings {
			all = append(all, Landing{l.cell, origin + l.block.Offset})
		}
		placed.GoBytes += 2 * word * cap(all)
		return all
	}
	placed.Resumes, placed.Loops = list(b.resumes), list(b.loops)
	for _, x := range b.exits {
		x.UsesFloats = b.UsesFloats()
		placed.GoBytes += x.settle(origin)
	}
	return placed
}

// Marks yields the offset of each block from the code's start, with the cell of its bytecode.
func (t *Translated) Marks(yield func(offset int, bytecode shadow.Cell) bool) {
	for _, block := range t.b.Blocks() {
		if !yield(block.Offset, shadow.Cell(block.Mark)) {
			return
		}
	}
}
