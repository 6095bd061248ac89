package graph

import (
	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/compile"
	"github.com/shadowlisp/shadowlisp/lispm/internal/layout"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native/lir"
)

// portIntrinsic has the builtins that move one character or byte, for a port that is given and is in memory.
func (b *builder) portIntrinsic(key string, n int) variant {
	switch {
	case n == 1 && (key == "read-char" || key == "peek-char"):
		return b.nextOfPort(layout.PortTextual, key == "read-char", func(data, position *value) value {
			return b.access(&instruction{op: compile.OpStringRef}, []*value{data, position})
		})
	case n == 1 && (key == "read-u8" || key == "peek-u8"):
		return b.nextOfPort(layout.PortBinary, key == "read-u8", func(data, position *value) value {
			return b.access(&instruction{op: compile.OpByteRef}, []*value{data, position})
		})
	case n == 2 && key == "write-char":
		return b.putInPort(layout.PortTextual, b.ascii)
	case n == 2 && key == "write-u8":
		return b.putInPort(layout.PortBinary, b.octet)
	}
	return nil
}

// memoryPort checks that a value is an open port with just these traits, and returns it with its data and position.
func (b *builder) memoryPort(v *value, traits int) (port lir.Reg, data, position value) {
	port = b.tagged(v)
	b.unlessKind(port, gc.KindRecord, b.miss())
	recordType := b.Load(field(port, 0))
	b.branchTag(recordType, lir.NotEqual, gc.TagObject, b.miss())
	b.BranchLoadImm(header(recordType), lir.NotEqual, int(gc.Header(gc.KindRecordType, layout.PortTypeFields)), b.miss())
	b.BranchLoadImm(field(port, layout.PortTraits), lir.NotEqual, int(gc.Fixnum(traits|layout.PortInMemory)), b.miss())
	return port, value{reg: b.Load(field(port, layout.PortData))}, inRegister(b.Load(field(port, layout.PortPosition)), fixnum)
}

func (b *builder) advance(port lir.Reg, position *value) {
	b.Store(field(port, layout.PortPosition), b.OpImm(lir.Add, position.reg, int(gc.Fixnum(1))))
}

// nextOfPort leaves the end of the data to the builtin.
func (b *builder) nextOfPort(unit int, consumes bool, at func(data, position *value) value) variant {
	return func(args []*value) value {
		port, data, position := b.memoryPort(args[0], layout.PortInput|unit)
		next := at(&data, &position)
		if consumes {
			b.advance(port, &position)
		}
		return next
	}
}

// putInPort leaves a full buffer to the builtin.
func (b *builder) putInPort(unit int, byteOf func(*value) lir.Reg) variant {
	return func(args []*value) value {
		octet := byteOf(args[0])
		port, data, position := b.memoryPort(args[1], layout.PortOutput|unit)
		b.Store(b.byteOf(data.reg, &position), octet)
		b.advance(port, &position)
		return immediate(gc.Unspecified)
	}
}
