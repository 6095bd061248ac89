package graph

import (
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// A procedure beyond these stays bytecode, which bounds the time that compiling takes.
const (
	maxCells        = 64
	maxInstructions = 5000
)

// instruction is a decoded one.
type instruction struct {
	op       compile.Op // not fused
	x        uint16
	feedback compile.Feedback
	operands []shadow.Cell
	// at is its cell, and end that of the next.
	at, end shadow.Cell
	// c is its third word, which OpPath and OpUnbox have beyond their operands.
	c shadow.Cell
	// result is where a call's value goes.
	result shadow.Cell
	// target is the index that it may jump to.
	target          int
	liveIn, liveOut uint64

	isHead bool
	// ways counts the instructions that lead to it.
	ways int
	// depth counts the loops that it is part of. Its code is placed at order, so that each loop's is together.
	depth, order int
}

// listing is a decoded procedure.
type listing struct {
	*machine.Procedure
	code     []instruction
	hasLoops bool
}

// Refusal says why a procedure stays bytecode.
type Refusal string

func (r Refusal) Error() string { return string(r) }

// The refusals for a procedure's size, and for a context that ended while a large one was being compiled.
const (
	TooLarge  Refusal = "it is too large"
	Cancelled Refusal = "compiling it was cancelled"
)

func decode(m *machine.Machine, p *machine.Procedure) (*listing, error) {
	if p.Cells > maxCells || p.Required >= layout.MaxArgs || p.CodeWords > 4*maxInstructions {
		return nil, TooLarge
	}
	l := &listing{Procedure: p, code: make([]instruction, 0, p.CodeWords/2)}
	operands := make([]shadow.Cell, 0, 2*p.CodeWords)
	for at := p.Start(); at < p.Start().Plus(p.CodeWords); {
		raw := compile.At(&m.Table, at)
		if raw.Op == compile.OpRedefined || raw.Op == compile.OpProbe {
			return nil, Refusal("a builtin that it uses has been redefined")
		}
		in := instruction{op: raw.Op.Unfused(), x: raw.X, c: raw.C, feedback: raw.Feedback(), at: at, end: at + shadow.Cell(raw.Bytes())}
		first := len(operands)
		for i := range raw.Operands() {
			operands = append(operands, *raw.Operand(i))
		}
		if in.operands = operands[first:]; in.op.IsCall() {
			in.result = layout.PointAt(&m.Table, in.end).Result
		}
		if l.code, at = append(l.code, in), in.end; len(in.operands) > maxCells/2 || len(l.code) > maxInstructions {
			return nil, TooLarge
		}
	}
	l.findTargets()
	l.findLiveCells(m.Config.Debug)
	l.findLoops()
	return l, nil
}

func (l *listing) findTargets() {
	for i := range l.code {
		in := &l.code[i]
		in.target = -1
		for j, c := range in.operands {
			if in.op.Role(j) == 'j' {
				in.target, _ = slices.BinarySearchFunc(l.code, c, func(in instruction, c shadow.Cell) int { return int(in.at) - int(c) })
			}
		}
		if in.target >= 0 {
			l.code[in.target].ways++
		}
		if in.fallsThrough() && i+1 < len(l.code) {
			l.code[i+1].ways++
		}
		if in.op.IsLoop() {
			l.code[in.target].isHead, l.hasLoops = true, true
		}
	}
}

// local returns the number of one of the procedure's own cells, or -1.
func (l *listing) local(c shadow.Cell) int {
	if i := (int(l.Entry)-int(c))/gc.WordBytes - 1; c < l.Entry && i < l.Cells {
		return i
	}
	return -1
}

func (l *listing) bit(c shadow.Cell) uint64 {
	if i := l.local(c); i >= 0 {
		return 1 << i
	}
	return 0
}

func (l *listing) isConstant(c shadow.Cell) bool {
	return c >= l.Unit.Constant(0) && c < l.Unit.Closure(len(l.Unit.Procedures))
}

func (in *instruction) fallsThrough() bool {
	return in.op != compile.OpJump && in.op != compile.OpLoop && in.op != compile.OpLoop2 && !in.op.IsReturn()
}

// findLiveCells agrees with package compile, but for a debugger a variable is live wherever it is in scope.
func (l *listing) findLiveCells(debug bool) {
	for changed := true; changed; {
		changed = false
		for i := len(l.code) - 1; i >= 0; i-- {
			in := &l.code[i]
			if in.fallsThrough() && i+1 < len(l.code) {
				in.liveOut |= l.code[i+1].liveIn
			}
			if in.target >= 0 {
				in.liveOut |= l.code[in.target].liveIn
			}
			var named uint64
			if debug {
				named = l.variablesAt(int(in.at - l.Start()))
			}
			in.liveOut |= named
			live := l.liveBefore(in) | named
			changed = changed || l.hasLoops && live != in.liveIn
			in.liveIn = live
		}
	}
}

func (l *listing) variablesAt(at int) (cells uint64) {
	for _, v := range l.Variables {
		if v.From <= at && at < v.To {
			cells |= 1 << v.Cell
		}
	}
	return cells
}

func (l *listing) liveBefore(in *instruction) uint64 {
	live, read := in.liveOut&^l.bit(in.result), uint64(0)
	for i, c := range slices.Backward(in.operands) {
		switch role := in.op.Role(i); {
		case role == 'w' && in.op.IsLoop(): // its moves are made one after the other
			live = live&^l.bit(c) | l.bit(in.operands[i+1])
		case role == 'w':
			live &^= l.bit(c)
		case role == 'r' && !in.op.IsLoop():
			read |= l.bit(c)
		}
	}
	return live | read
}

// findLoops takes an instruction to be in a loop if it leads back to the head
// without going before it. The others among the loop's are placed after it.
func (l *listing) findLoops() {
	for i := range l.code {
		l.code[i].order = i
	}
	var inside []bool
	for head := range l.code {
		if !l.code[head].isHead {
			continue
		}
		last := -1
		for i := head; i < len(l.code); i++ {
			if l.code[i].op.IsLoop() && l.code[i].target == head {
				last = i
			}
		}
		inside = append(inside[:0], make([]bool, len(l.code)+1)...)
		for range 2 { // the second round finds what leads back only through an inner loop's head
			for i := last; i >= head; i-- {
				in := &l.code[i]
				inside[i] = in.target == head || in.target > head && inside[in.target] || in.fallsThrough() && inside[i+1]
			}
		}
		for i := head; i <= last; i++ {
			if in := &l.code[i]; inside[i] {
				in.depth++
			} else {
				in.order = max(in.order, last+1)
			}
		}
	}
}

// operator returns the cell of a call's procedure, and those of its arguments.
func (in *instruction) operator() (shadow.Cell, []shadow.Cell) {
	if in.op == compile.OpCallN || in.op == compile.OpTailN {
		return in.operands[1], in.operands[2:]
	}
	return in.operands[0], in.operands[1 : len(in.operands)-1]
}

// neverCalled reports whether the VM has made no call of a closure from here.
func (in *instruction) neverCalled() bool {
	return in.op != compile.OpCallN && in.op != compile.OpTailN && in.operands[len(in.operands)-1] == 0
}

func (in *instruction) builtin() gc.Value { return gc.Primitive(int(in.x & compile.BuiltinMask)) }
