package graph

import (
	"cmp"
	"slices"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// A long case or cond is a chain of tests of one cell against constants, each after the last
// one's body. Native code has the tests together, and searches those of numbers and characters.

// maxLinearTests is the longest chain that is left as it is, and the most tests at a leaf of a search.
const maxLinearTests = 6

// arm is a constant of a chain, and the instruction that it leads to.
type arm struct {
	constant *value
	target   int
	block    *lir.Block
}

// chainAt returns the chain that starts at the current instruction, and where it leads if no test holds.
func (b *builder) chainAt(first *instruction) (arms []arm, otherwise int) {
	f, seen := b.frame, map[gc.Value]bool{}
	for otherwise = f.index; ; {
		in := &f.code[otherwise]
		if in.op != compile.OpIfEq && in.op != compile.OpIfNotEq || in.operands[0] != first.operands[0] || !f.isConstant(in.operands[1]) || in.ways > 1 && in != first {
			return arms, otherwise
		}
		holds, fails := in.target, otherwise+1
		if in.op == compile.OpIfNotEq {
			holds, fails = fails, holds
		}
		if constant := b.operand(in.operands[1]); !seen[constant.known] {
			seen[constant.known], arms = true, append(arms, arm{constant: constant, target: holds})
		}
		otherwise = fails
	}
}

// chain translates a whole chain, and reports false if no long one starts here.
func (b *builder) chain(in *instruction) bool {
	if in.op != compile.OpIfEq && in.op != compile.OpIfNotEq || b.frame.local(in.operands[0]) < 0 {
		return false
	}
	arms, otherwise := b.chainAt(in)
	if len(arms) <= maxLinearTests {
		return false
	}
	key := b.operand(in.operands[0])
	if key.isConstant || key.kind == double {
		return false
	}
	b.tagged(key)
	var small, others []arm
	for i := range arms {
		if arms[i].block = b.NewBlock(); arms[i].constant.isSmall() {
			small = append(small, arms[i])
		} else {
			others = append(others, arms[i])
		}
	}
	slices.SortFunc(small, func(x, y arm) int { return cmp.Compare(int(x.constant.known), int(y.constant.known)) })
	notSmall, none := b.NewBlock(), b.NewBlock()
	b.searchArms(key, small, notSmall)
	b.begin(notSmall)
	b.testArms(key, others, none)

	before, order := b.state, b.order
	b.order = warmOrder // as in fork
	for _, a := range append(arms, arm{target: otherwise, block: none}) {
		b.state = before.clone()
		b.begin(a.block)
		b.goTo(a.target)
	}
	b.order = order
	return true
}

func (b *builder) testArms(key *value, arms []arm, none *lir.Block) {
	for _, a := range arms {
		b.compare(key, lir.Equal, a.constant, a.block)
	}
	b.Jump(none)
}

// searchArms is testArms for constants that are in order.
func (b *builder) searchArms(key *value, arms []arm, none *lir.Block) {
	if len(arms) <= maxLinearTests {
		b.testArms(key, arms, none)
		return
	}
	half, upper := len(arms)/2, b.NewBlock()
	b.compare(key, lir.AtLeast, arms[half].constant, upper)
	b.searchArms(key, arms[:half], none)
	b.begin(upper)
	b.searchArms(key, arms[half:], none)
}
