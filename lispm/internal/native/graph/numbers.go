package graph

import (
	"math"

	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

func (b *builder) numberIntrinsic(key string, n int) variant {
	switch {
	case key == "max" && n == 2:
		return b.extreme(lir.AtLeast)
	case key == "min" && n == 2:
		return b.extreme(lir.AtMost)
	case key == "exact", key == "inexact->exact":
		return b.exact
	case key == "floor", key == "truncate":
		return b.rounding(-1)
	case key == "round":
		return b.rounding(0)
	case key == "ceiling":
		return b.rounding(1)
	}
	return nil
}

// extreme takes two fixnums, or two doubles that differ.
func (b *builder) extreme(keepsFirst lir.Cond) variant {
	return func(args []*value) value {
		x, y, done := b.tagged(args[0]), b.tagged(args[1]), b.NewBlock()
		result := b.Copy(x)
		b.unlessFixnum(b.Op(lir.Or, x, y), b.cold(func() {
			left, right := b.unbox(x, b.miss(), nil), b.unbox(y, b.miss(), nil)
			if keepsFirst == lir.AtLeast {
				left, right = right, left
			}
			b.BranchFloat(left, lir.Less, right, done)
			b.BranchFloat(right, lir.Less.Not(), left, b.miss())
			b.Set(result, y)
			b.Jump(done)
		}))
		b.Branch(x, keepsFirst, y, done)
		b.Set(result, y)
		b.begin(done)
		return value{reg: result}
	}
}

// rounding takes a double that is not negative to an integer: down, to the nearest or up, by the sign of direction.
func (b *builder) rounding(direction float64) variant {
	const noFraction = 1 << 52 // adding it rounds a smaller double to the nearest even
	return func(args []*value) value {
		x, shift := b.asDouble(args[0]), b.floatConstant(noFraction)
		b.Branch(b.Op(lir.FloatToBits, x, lir.None), lir.NotBelow, b.wordConstant(math.Float64bits(noFraction)), b.miss())
		result := b.Op(lir.FloatSub, b.Op(lir.FloatAdd, x, shift), shift)
		if direction != 0 {
			low, high, done := result, x, b.NewBlock()
			if direction > 0 {
				low, high = x, result
			}
			b.BranchFloat(low, lir.AtMost, high, done)
			b.UpdateBy(lir.FloatAdd, result, b.floatConstant(direction))
			b.begin(done)
		}
		return inFloat(result)
	}
}

// exact takes a fixnum, or a double that is one.
func (b *builder) exact(args []*value) value {
	result, done := b.NewReg(), b.NewBlock()
	if args[0].kind != double {
		b.Set(result, b.tagged(args[0]))
		b.BranchTest(result, 3, lir.Equal, done)
	}
	x := b.asDouble(args[0])
	b.Set(result, b.OpImm(lir.ShiftLeft, b.Op(lir.FloatTruncate, x, lir.None), 2))
	b.BranchFloat(b.fixnumToFloat(result), lir.NotEqual, x, b.miss())
	b.begin(done)
	return value{reg: result}
}
