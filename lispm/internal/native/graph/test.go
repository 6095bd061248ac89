package graph

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// predicate writes one case of a test. It goes on if the test holds, to no if it fails, and to miss for any other case.
type predicate func(args []*value, no *lir.Block)

// test translates a conditional jump.
func (b *builder) test(in *instruction) {
	holds, fails := in.target, b.frame.index+1
	if in.op >= compile.OpTestClass && in.x&compile.IfTrue == 0 || in.op < compile.OpTestClass && (in.op-compile.OpIfEq)%2 == 1 {
		holds, fails = fails, holds
	}
	if equal, known := b.knownIdentity(in); known {
		if !equal {
			holds = fails
		}
		b.goTo(holds)
		return
	}
	if b.chain(in) {
		return
	}
	cells := in.operands[:2]
	if in.op.Role(1) != 'r' {
		cells = cells[:1]
	}
	args, no := b.operands(cells), b.NewBlock()
	predicates, open, shown := b.predicates(in, args)
	if open {
		b.decide(in, args, predicates, no)
	} else {
		predicates[0](args, no)
	}
	b.fork(no, func() {
		if shown != anything && args[0].reg != lir.None && args[0].kind == anything {
			b.learn(args[0], shown, lir.None)
		}
		b.goTo(holds)
	}, func() { b.goTo(fails) })
}

// decide tries each case in turn, and then has Go run the builtin.
func (b *builder) decide(in *instruction, args []*value, predicates []predicate, no *lir.Block) {
	yes, variants := b.NewBlock(), make([]variant, len(predicates))
	for i, p := range predicates {
		variants[i] = func(args []*value) value {
			p(args, no)
			return value{}
		}
	}
	b.tryEach(args, variants, func(result value) {
		if result.isDefined() {
			b.BranchImm(result.reg, lir.Equal, int(gc.False), no)
		}
		if b.Current != nil {
			b.Jump(yes)
		}
	}, func(args []value) value { return value{reg: b.ask(Operates, in.builtin(), args, in.liveOut)} })
	b.begin(yes)
}

// mirrored holds each condition with its operands exchanged.
var mirrored = [...]lir.Cond{lir.Equal: lir.Equal, lir.NotEqual: lir.NotEqual, lir.Less: lir.Greater, lir.AtLeast: lir.AtMost, lir.AtMost: lir.AtLeast, lir.Greater: lir.Less}

// compare goes to a block if a condition holds of two words.
func (b *builder) compare(x *value, cond lir.Cond, y *value, to *lir.Block) {
	if x.isConstant && !y.isConstant {
		x, y, cond = y, x, mirrored[cond]
	}
	switch left := b.tagged(x); {
	case y.isSmall():
		b.BranchImm(left, cond, int(y.known), to)
	case y.isConstant:
		b.BranchLoad(inTable(y.cell), mirrored[cond], left, to)
	default:
		b.Branch(left, cond, b.tagged(y), to)
	}
}

var conditions = map[compile.Op]lir.Cond{
	compile.OpIfEqual: lir.Equal, compile.OpIfNotEqual: lir.Equal, compile.OpTestChar: lir.Equal,
	compile.OpIfLess: lir.Less, compile.OpIfNotLess: lir.Less, compile.OpTestCharLess: lir.Less,
	compile.OpIfAtMost: lir.AtMost, compile.OpIfNotAtMost: lir.AtMost, compile.OpTestCharAtMost: lir.AtMost,
}

// predicates returns a test's cases, whether they leave some to the builtin, and the kind that it shows its operand to have.
func (b *builder) predicates(in *instruction, args []*value) (all []predicate, open bool, shown kind) {
	ordered := func(k kind) predicate {
		return func(args []*value, no *lir.Block) {
			b.as(args[0], k)
			b.as(args[1], k)
			b.compare(args[0], conditions[in.op].Not(), args[1], no)
		}
	}
	identical := []predicate{func(args []*value, no *lir.Block) { b.compare(args[0], lir.NotEqual, args[1], no) }}
	open = in.feedback&compile.SawOther != 0
	switch in.op {
	case compile.OpIfEq, compile.OpIfNotEq:
		return identical, false, anything
	case compile.OpIfPair, compile.OpIfNotPair:
		return []predicate{b.hasKind(pair)}, false, pair
	case compile.OpTestClass:
		return b.classTest(gc.Classes(in.operands[1]))
	case compile.OpTestEqv:
		if isAtom(args[0]) || isAtom(args[1]) {
			return identical, false, anything
		}
		structural := machine.PrimitiveOf(in.builtin()).Key == "equal?"
		return []predicate{func(args []*value, no *lir.Block) { b.equivalent(b.tagged(args[0]), b.tagged(args[1]), structural, no) }}, true, anything
	case compile.OpTestChar, compile.OpTestCharLess, compile.OpTestCharAtMost:
		return []predicate{ordered(character)}, open, anything
	case compile.OpTestMask, compile.OpTestClear:
		fails := lir.Equal + lir.Cond(in.op-compile.OpTestMask)
		return []predicate{func(args []*value, no *lir.Block) {
			b.BranchTest(b.as(args[0], fixnum), int(in.operands[1]), fails, no)
		}}, open, anything
	}
	fixnums, floats, open := cases(in, args)
	if fixnums {
		all = append(all, ordered(fixnum))
	}
	if floats {
		all = append(all, func(args []*value, no *lir.Block) {
			left, right := b.doubles(in, args[0], args[1])
			b.BranchFloat(left, conditions[in.op].Not(), right, no)
		})
	}
	return all, open, anything
}

// isAtom reports whether a value is equal? only to itself.
func isAtom(v *value) bool {
	return v.kind == symbol || v.kind == record || v.kind == closure || v.kind != double && v.isPointerFree()
}

func (b *builder) hasKind(k kind) predicate {
	return func(args []*value, no *lir.Block) {
		switch args[0].kind {
		case k:
		case anything:
			b.unless(b.tagged(args[0]), k, no)
		default:
			b.Jump(no)
		}
	}
}

func (b *builder) classTest(classes gc.Classes) (all []predicate, open bool, shown kind) {
	for class, k := range [...]kind{gc.ClassChar: character, gc.ClassSymbol: symbol, gc.ClassString: text, gc.ClassVector: vector, gc.ClassBytevector: bytevector} {
		if classes == 1<<class && k != anything {
			return []predicate{b.hasKind(k)}, false, k
		}
	}
	open = classes.Has(gc.ClassProcedure)
	return []predicate{func(args []*value, no *lir.Block) {
		v, yes := b.tagged(args[0]), b.NewBlock()
		if classes.Has(gc.ClassInteger) {
			b.BranchTest(v, 3, lir.Equal, yes)
		}
		if classes.Has(gc.ClassOtherNumber) {
			b.BranchTest(v, 1, lir.Equal, yes)
		}
		if open {
			b.branchTag(v, lir.Equal, gc.TagClosure, yes)
			b.BranchTest(b.OpImm(lir.Add, v, -gc.PrimitiveByte), 0xff, lir.Equal, yes)
		}
		b.branchTag(v, lir.NotEqual, gc.TagObject, no)
		k, kinds := b.Load(kindOf(v)), int64(0)
		if open {
			b.BranchImm(k, lir.Equal, int(gc.KindHandle), b.miss())
		}
		for each := range gc.KindHandle {
			if classes.Has(each.Class()) {
				kinds |= 1 << each
			}
		}
		b.BranchTest(b.Op(lir.ShiftRight, b.Const(kinds), k), 1, lir.Equal, no)
		b.begin(yes)
	}}, open, anything
}

// equivalent is the part of eqv?, or of equal? if it is structural, that needs no look inside a structure or a number.
func (b *builder) equivalent(x, y lir.Reg, structural bool, no *lir.Block) {
	yes := b.NewBlock()
	b.Branch(x, lir.Equal, y, yes)
	b.branchFlonum(x, lir.Equal, b.miss()) // NaNs differ in their bits
	b.BranchTest(b.Op(lir.Xor, x, y), gc.TagMask, lir.NotEqual, no)
	if structural {
		b.branchTag(x, lir.Equal, gc.TagPair, b.miss())
	}
	b.branchTag(x, lir.NotEqual, gc.TagObject, no)
	k := b.Load(kindOf(x))
	b.BranchImm(k, lir.Equal, int(gc.KindSymbol), no)
	b.BranchImm(k, lir.Equal, int(gc.KindRecord), no)
	if structural {
		b.BranchImm(k, lir.NotEqual, int(gc.KindString), b.miss())
		b.BranchLoadImm(kindOf(y), lir.NotEqual, int(gc.KindString), no)
		b.sameText(x, y, no)
	} else {
		b.Jump(b.miss())
	}
	b.begin(yes)
}
