package graph

import (
	"slices"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// An intrinsic is the common case of a builtin, written in line. It pays the steps that
// the builtin would, and has changed nothing when it goes to miss, where Go runs the builtin.

// intrinsic returns nil if a call of the builtin with the given Key has none.
func (b *builder) intrinsic(key string, args []*value) variant {
	for _, find := range [...]func(string, int) variant{b.listIntrinsic, b.numberIntrinsic, b.tableIntrinsic, b.textIntrinsic, b.complexIntrinsic, b.portIntrinsic} {
		if write := find(key, len(args)); write != nil {
			return write
		}
	}
	switch n := len(args); {
	case key == "values" && n == 1:
		return func(args []*value) value { return *args[0] }
	case key == "values":
		return func(args []*value) value { return value{reg: b.allocate(gc.KindValues, args...)} }
	case key == "%unpack-values" && args[1].isSmall() && args[1].known.Int() > 1 && args[2].isSmall() && args[2].known == gc.False:
		return func(args []*value) value {
			values := b.tagged(args[0])
			b.branchTag(values, lir.NotEqual, gc.TagObject, b.miss())
			b.BranchLoadImm(header(values), lir.NotEqual, int(gc.Header(gc.KindValues, args[1].known.Int())), b.miss())
			return *args[0]
		}
	case key == "%leave!":
		return b.popExtent
	case key == "boolean?":
		return b.asBoolean(func(args []*value, no *lir.Block) {
			b.BranchImm(b.OpImm(lir.And, b.tagged(args[0]), ^int(gc.True^gc.False)), lir.NotEqual, int(gc.False), no)
		})
	case key == "bytevector-length":
		return func(args []*value) value { return value{reg: b.lengthOf(b.as(args[0], bytevector))} }
	case key == "make-vector":
		return b.makeVector
	}
	return nil
}

func (b *builder) asBoolean(p predicate) variant {
	return func(args []*value) value {
		result, done := b.constant(gc.False), b.NewBlock()
		p(args, done)
		b.SetConst(result, int64(gc.True))
		b.begin(done)
		return value{reg: result}
	}
}

// popExtent takes an extent that is no boundary, and has no limits to restore.
func (b *builder) popExtent(args []*value) value {
	b.boxAll(args)
	c := b.control()
	extent := b.Load(c.extent)
	for _, boundary := range [...]machine.ExtentKind{machine.ExtentRoot, machine.ExtentHost} {
		b.BranchLoadImm(field(extent, layout.ExtentKind), lir.Equal, int(gc.Fixnum(int(boundary))), b.miss())
	}
	b.BranchLoad(field(extent, layout.ExtentLimits), lir.NotEqual, b.Load(c.limits), b.miss())
	b.BranchLoad(field(extent, layout.ExtentOverflow), lir.NotEqual, b.Load(c.overflow), b.miss())
	b.Store(c.extent, b.Load(field(extent, machine.ExtentParent)))
	return *args[0]
}

var chainConditions = map[string]lir.Cond{"=": lir.Equal, "<": lir.Less, "<=": lir.AtMost, ">": lir.Greater, ">=": lir.AtLeast}

// chains returns the variants of a comparison of three numbers or characters.
func (b *builder) chains(key string, args []*value) []variant {
	name, ofCharacters := strings.CutPrefix(strings.TrimSuffix(key, "?"), "char")
	cond, compares := chainConditions[name]
	if !compares || len(args) != 3 {
		return nil
	}
	ofKind := func(k kind) variant {
		return b.asBoolean(func(args []*value, no *lir.Block) {
			x, y, z := b.as(args[0], k), b.as(args[1], k), b.as(args[2], k)
			if k == fixnum {
				b.payOne(b.miss())
			}
			b.Branch(x, cond.Not(), y, no)
			b.Branch(y, cond.Not(), z, no)
		})
	}
	ofDoubles := b.asBoolean(func(args []*value, no *lir.Block) {
		var all [3]lir.Reg
		for i, v := range args {
			all[i] = b.toDouble(&instruction{op: compile.OpIfLess}, v, false)
		}
		b.payOne(b.miss())
		ascending := cond
		if cond == lir.Greater || cond == lir.AtLeast {
			all[0], all[2], ascending = all[2], all[0], mirrored[cond]
		}
		b.BranchFloat(all[0], ascending.Not(), all[1], no)
		b.BranchFloat(all[1], ascending.Not(), all[2], no)
	})
	switch {
	case ofCharacters:
		return []variant{ofKind(character)}
	case slices.ContainsFunc(args, func(v *value) bool { return v.kind == double }):
		return []variant{ofDoubles}
	}
	return []variant{ofKind(fixnum), ofDoubles}
}

// stepsFor returns what a builtin pays for so many items, which are not tagged.
func (b *builder) stepsFor(items lir.Reg) lir.Reg { return b.OpImm(lir.ShiftRight, items, 3) }

// unlessRoomFor is for a size that is known only when the code runs.
func (b *builder) unlessRoomFor(count lir.Reg, shift uint8, to *lir.Block) {
	b.BranchLoad(heapLimit, lir.Below, b.Address(fresh(0).Indexed(count, shift)), to)
}

// repeat writes a loop that runs while test does not leave it.
func (b *builder) repeat(body func(done *lir.Block)) {
	done, weight := b.NewBlock(), b.weight
	b.weight = 4*weight + 1
	again := b.label()
	body(done)
	b.Jump(again)
	b.weight = weight
	b.begin(done)
}

func (b *builder) makeVector(args []*value) value {
	filler := immediate(gc.Unspecified)
	if len(args) > 1 {
		filler = *args[1]
	}
	if n := args[0].known.Int(); args[0].isSmall() && args[0].kind == fixnum && n >= 0 && n <= machine.FreeItems {
		return value{reg: b.allocate(gc.KindVector, slices.Repeat([]*value{&filler}, n)...)}
	}
	length, fill := b.as(args[0], fixnum), b.tagged(&filler)
	b.BranchImm(length, lir.Above, int(gc.Fixnum(maxItems)), b.miss())
	b.unlessRoomFor(length, 1, b.miss())
	b.pay(b.OpImm(lir.ShiftRight, length, 5), b.miss())
	b.Store(fresh(0), b.OpImm(lir.Or, b.OpImm(lir.ShiftLeft, length, gc.LengthShift-2), int(gc.Header(gc.KindVector, 0))))
	result := b.finish(gc.TagObject, 1)
	end := b.Address(fresh(0).Indexed(length, 1))
	b.repeat(func(done *lir.Block) {
		b.Branch(lir.Heap, lir.Equal, end, done)
		b.Store(fresh(0), fill)
		b.Update(lir.Add, lir.Heap, word)
	})
	return value{reg: result}
}
