package graph

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
	"github.com/shadowlisp/shadowlisp/shadow"
)

// variant writes one case of an operation, which goes to miss for any other.
type variant func(args []*value) value

// variable translates the instructions that deal in variables and closures.
func (b *builder) variable(in *instruction) {
	switch o := in.operands; in.op {
	case compile.OpMove:
		b.set(o[0], *b.operand(o[1]))
	case compile.OpGlobal:
		b.set(o[0], *b.boundGlobal(o[1]))
	case compile.OpSetGlobal:
		v := b.operand(o[1])
		b.boundGlobal(o[0])
		b.BranchTest(b.Load(inTable(shadow.Global(o[0]).FlagsCell())), int(shadow.Inlined|shadow.Assumed), lir.NotEqual, b.exit(NeedsMachine))
		b.assign(inTable(o[0]), v)
	case compile.OpUnpack:
		self := b.tagged(&b.frame.closure)
		for i, c := range o[1:] {
			b.set(c, value{reg: b.Load(captured(self, i))})
		}
	case compile.OpCaptured:
		b.set(o[0], value{reg: b.Load(captured(b.tagged(b.operand(o[1])), int(o[2])))})
	case compile.OpClosure:
		code := inRegister(b.Const(int64(o[2])), fixnum)
		b.set(o[1], inRegister(b.allocate(gc.KindClosure, append([]*value{&code}, b.operands(o[3:])...)...), closure))
	case compile.OpSetCaptured:
		b.storeValue(captured(b.tagged(b.operand(o[0])), int(o[2])), b.operand(o[1]))
	case compile.OpBox:
		b.set(o[0], inRegister(b.allocate(gc.KindBox, b.operand(o[1])), other))
	case compile.OpUnbox:
		contents := b.Load(field(b.tagged(b.operand(o[1])), 0))
		if in.c != 0 { // it has the name of a variable that may be read too soon
			b.BranchImm(contents, lir.Equal, int(gc.Unbound), b.exit(NeedsMachine))
		}
		b.set(o[0], value{reg: contents})
	case compile.OpSetBox:
		box, v := b.operand(o[0]), b.operand(o[1])
		b.assign(field(b.tagged(box), 0), v)
	}
}

func (b *builder) boundGlobal(c shadow.Cell) *value {
	v := b.operand(c)
	if *b.m.Table.At(c) == gc.Unbound { // once bound, it stays bound
		b.BranchImm(v.reg, lir.Equal, int(gc.Unbound), b.exit(NeedsMachine))
	}
	return v
}

// operation translates an inlined builtin that is not a test.
func (b *builder) operation(in *instruction) {
	o := in.operands
	switch in.op {
	case compile.OpCons:
		args := b.operands(o[1:])
		b.set(o[0], b.list(args[:1], args[1]))
		return
	case compile.OpList:
		args := b.operands(o[2:])
		b.set(o[1], b.list(args[1:], args[0]))
		return
	case compile.OpVector:
		b.set(o[1], inRegister(b.allocate(gc.KindVector, b.operands(o[2:])...), vector))
		return
	}
	result := shadow.Cell(0)
	if in.op.Role(0) == 'w' {
		result, o = o[0], o[1:]
	}
	args := b.operands(o)
	variants, open := []variant{func(args []*value) value { return b.access(in, args) }}, in.feedback&compile.SawOther != 0
	if in.op <= compile.OpAbs {
		variants, open = b.arithmetic(in, args)
	}
	if open {
		b.set(result, b.either(args, variants, Operates, in.builtin()))
	} else {
		b.set(result, variants[0](args))
	}
}

// either tries each variant in turn, and then has Go run the builtin.
func (b *builder) either(args []*value, variants []variant, reason Reason, builtin gc.Value) value {
	result, done := b.NewReg(), b.NewBlock()
	b.tryEach(args, variants, func(v value) {
		b.Set(result, b.tagged(&v))
		b.Jump(done)
	}, func(args []value) value { return value{reg: b.ask(reason, builtin, args, b.frame.liveAcross())} })
	b.begin(done)
	return value{reg: result}
}

// tryEach writes the variants, the first in line, and then the last resort. Each
// has copies of the operands, so that what it learns stays its own. Deliver ends each path.
func (b *builder) tryEach(args []*value, variants []variant, deliver func(value), last func([]value) value) {
	order, weight := b.order, b.weight
	for i := 0; i <= len(variants); i++ {
		copies, pointers := make([]value, len(args)), make([]*value, len(args))
		for j, v := range args {
			copies[j], pointers[j] = *v, &copies[j]
		}
		if i == len(variants) {
			b.otherwise = nil
			deliver(last(copies))
			break
		}
		next, room := b.NewBlock(), b.state.room
		b.otherwise = next
		deliver(variants[i](pointers))
		b.order, b.weight, b.state.room = max(order+1, warmOrder+1), weight/8, room
		b.begin(next)
	}
	b.order, b.weight = order, weight
}

// index returns a fixnum that is checked to be below a length.
func (b *builder) index(v *value, length lir.Reg) lir.Reg {
	i := b.as(v, fixnum)
	b.Branch(i, lir.NotBelow, length, b.miss())
	return i
}

func (b *builder) elementOf(v, i *value) lir.Mem {
	object := b.as(v, vector)
	if i.isSmall() && i.kind == fixnum && i.known.Int() >= 0 {
		b.BranchLoadImm(header(object), lir.NotAbove, int(gc.Header(gc.KindVector, i.known.Int())), b.miss())
		return field(object, i.known.Int())
	}
	return element(object, b.index(i, b.lengthOf(object)))
}

// octet returns, with no tag, a fixnum that is checked to fit in a byte.
func (b *builder) octet(v *value) lir.Reg {
	n := b.tagged(v)
	b.BranchTest(n, ^int(gc.Fixnum(0xff)), lir.NotEqual, b.miss())
	return b.OpImm(lir.ShiftRight, n, 2)
}

func (b *builder) byteOf(object lir.Reg, i *value) lir.Mem {
	return field(object, 0).Indexed(b.OpImm(lir.ShiftRight, b.index(i, b.lengthOf(object)), 2), 0).Sized(1)
}

// byWidth returns what narrow or wide gives for the characters of a string.
func (b *builder) byWidth(s *value, narrow, wide func(body lir.Reg) lir.Reg) lir.Reg {
	body, result, done := b.Load(field(b.as(s, text), 0)), b.NewReg(), b.NewBlock()
	b.BranchLoadImm(kindOf(body), lir.NotEqual, int(gc.KindLatin1), b.cold(func() {
		b.Set(result, wide(body))
		b.Jump(done)
	}))
	b.Set(result, narrow(body))
	b.begin(done)
	return result
}

// wideLength returns the characters of a wide string's body as a fixnum, which is its bytes.
func (b *builder) wideLength(body lir.Reg) lir.Reg {
	return b.OpImm(lir.ShiftRight, b.Load(header(body)), gc.LengthShift)
}

func (b *builder) characterOf(code lir.Reg) value {
	return inRegister(b.OpImm(lir.Or, b.OpImm(lir.ShiftLeft, code, 8), gc.CharByte), character)
}

// paths holds the steps of the instructions that take pairs apart, as OpPath has them.
var paths = map[compile.Op]shadow.Cell{compile.OpCar: 0b10, compile.OpCdr: 0b11, compile.OpCadr: 0b101, compile.OpCddr: 0b111}

// access translates the instructions that read or write a part of an object.
func (b *builder) access(in *instruction, args []*value) value {
	switch in.op {
	case compile.OpSetCar:
		b.assign(car(b.as(args[0], pair)), args[1])
	case compile.OpSetCdr:
		b.assign(cdr(b.as(args[0], pair)), args[1])
	case compile.OpVectorRef:
		return value{reg: b.Load(b.elementOf(args[0], args[1]))}
	case compile.OpVectorSet:
		b.assign(b.elementOf(args[0], args[1]), args[2])
	case compile.OpVectorLength:
		return inRegister(b.lengthOf(b.as(args[0], vector)), fixnum)
	case compile.OpStringRef:
		b.as(args[1], fixnum)
		return b.characterOf(b.byWidth(args[0],
			func(body lir.Reg) lir.Reg { return b.Load(b.byteOf(body, args[1])) },
			func(body lir.Reg) lir.Reg {
				return b.Load(field(body, 0).Indexed(b.index(args[1], b.wideLength(body)), 0).Sized(4))
			}))
	case compile.OpStringLength:
		return inRegister(b.byWidth(args[0], b.lengthOf, b.wideLength), fixnum)
	case compile.OpByteRef:
		return inRegister(b.OpImm(lir.ShiftLeft, b.Load(b.byteOf(b.as(args[0], bytevector), args[1])), 2), fixnum)
	case compile.OpByteSet:
		b.Store(b.byteOf(b.as(args[0], bytevector), args[1]), b.octet(args[2]))
	case compile.OpCharCode: // the two bits above a character's tag are clear
		return inRegister(b.OpImm(lir.ShiftRight, b.as(args[0], character), 6), fixnum)
	case compile.OpField:
		return value{reg: b.Load(element(b.tagged(args[0]), b.tagged(args[1])))}
	default:
		v, path := args[0], paths[in.op]
		if in.op == compile.OpPath {
			path = in.c
		}
		for ; path != 1; path >>= 1 {
			part := car(b.as(v, pair))
			part.Offset += int(path&1) * word
			v = &value{reg: b.Load(part)}
		}
		return *v
	}
	return immediate(gc.Unspecified)
}
