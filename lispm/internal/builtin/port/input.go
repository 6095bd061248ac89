package port

import (
	"unicode/utf8"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/reader"
	"github.com/shadowlisp/shadowlisp/lispm/internal/scratch"
)

func init() {
	machine.Define("eof-object", "Returns the end-of-file object.",
		func(*machine.Machine, []gc.Value) gc.Value { return gc.EOF })
	machine.Define("eof-object? obj", "Reports whether obj is the end-of-file object.",
		func(_ *machine.Machine, args []gc.Value) gc.Value { return gc.Bool(args[0] == gc.EOF) })

	machine.Define("read [port]", "Returns the next datum, or the end-of-file object.", read)
	machine.Define("read-char [port]", "Returns the next character, or the end-of-file object.", readChar)
	machine.Define("peek-char [port]", "Returns what read-char would, and leaves it to be read.", peekChar)
	machine.Define("read-line [port]", "Returns the next line without its LF, CRLF or CR, or the end-of-file object.", readLine)
	machine.Define("read-string k [port]", "Returns the next k characters, fewer at the end, or the end-of-file object.", readString)
	defineReady("char-ready?", "Reports whether read-char would return without waiting.", textual)

	machine.Define("read-u8 [port]", "Returns the next byte, or the end-of-file object.", readU8)
	machine.Define("peek-u8 [port]", "Returns what read-u8 would, and leaves it to be read.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			return openPortArg(m, args, 0, input|binary).peekByte()
		})
	machine.Define("read-bytevector k [port]", "Returns the next k bytes, fewer at the end, or the end-of-file object.", readBytevector)
	machine.Define("read-bytevector! bytevector [port] [start] [end]",
		"Reads bytes into the bytevector and returns how many, or the end-of-file object.", readIntoBytevector)
	defineReady("u8-ready?", "Reports whether read-u8 would return without waiting.", binary)
}

func defineReady(name, doc string, unit traits) {
	machine.Define(name+" [port]", doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		p := openPortArg(m, args, 0, input|unit)
		return gc.Bool(p.is(inMemory) || p.intake().await(unit, false))
	})
}

func read(m *machine.Machine, args []gc.Value) gc.Value {
	p := openPortArg(m, args, 0, input|textual)
	r := reader.Reader{FoldCase: p.is(foldsCase)}
	defer func() { p.set(foldsCase, r.FoldCase) }()
	if p.is(inMemory) {
		return r.ReadStream(m, stringInput{p})
	}
	return p.intake().readDatum(&r)
}

func (p port) peekChar() gc.Value {
	var r rune
	if p.is(inMemory) {
		r = stringInput{p}.Peek()
	} else {
		r = p.intake().Peek()
	}
	if r == reader.End {
		return gc.EOF
	}
	return gc.Char(r)
}

func peekChar(m *machine.Machine, args []gc.Value) gc.Value {
	if in := asciiAhead(m, givenOrCurrent(m, args, 0, input)); in != nil {
		return gc.Char(rune(in.buffer[in.start]))
	}
	return openPortArg(m, args, 0, input|textual).peekChar()
}

// asciiAhead returns the buffer of an open stream whose next character is there, and is ASCII. For any other value it returns nil.
func asciiAhead(m *machine.Machine, v gc.Value) *intake {
	if p := (port{m, v}); machine.IsRecordOf(v, m.PeekSlot(portType)) && p.is(input|textual) {
		if in, ok := m.Resource(p.data()).(*intake); ok && in.start < len(in.buffer) && in.buffer[in.start] < utf8.RuneSelf && !in.afterCR {
			return in
		}
	}
	return nil
}

func readChar(m *machine.Machine, args []gc.Value) gc.Value {
	if in := asciiAhead(m, givenOrCurrent(m, args, 0, input)); in != nil {
		in.start++
		return gc.Char(rune(in.buffer[in.start-1]))
	}
	p := openPortArg(m, args, 0, input|textual)
	v := p.peekChar()
	p.consume(v)
	return v
}

func (p port) peekByte() gc.Value {
	if p.is(inMemory) {
		if next := p.unread(1); len(next) > 0 {
			return gc.Fixnum(int(next[0]))
		}
	} else if in := p.intake(); in.more(binary) {
		return gc.Fixnum(int(in.buffer[in.at]))
	}
	return gc.EOF
}

func readU8(m *machine.Machine, args []gc.Value) gc.Value {
	p := openPortArg(m, args, 0, input|binary)
	v := p.peekByte()
	p.consume(v)
	return v
}

// consume moves past the character, byte or end that was just peeked at.
func (p port) consume(peeked gc.Value) {
	switch {
	case p.is(inMemory):
		if peeked != gc.EOF {
			p.setPosition(p.position() + 1)
		}
	case peeked == gc.EOF:
		p.intake().end()
	case peeked.IsChar():
		p.intake().consume(utf8.RuneLen(peeked.Rune()))
	default:
		p.intake().consume(1)
	}
}

func readLine(m *machine.Machine, args []gc.Value) gc.Value {
	p := openPortArg(m, args, 0, input|textual)
	if p.is(inMemory) {
		return stringInput{p}.readLine()
	}
	return p.intake().readLine()
}

func readString(m *machine.Machine, args []gc.Value) gc.Value {
	most := m.CountArg(args[0])
	switch p := openPortArg(m, args, 1, input|textual); {
	case most == 0:
		return m.String("")
	case p.is(inMemory):
		return stringInput{p}.readString(most)
	default:
		return p.intake().readString(most)
	}
}

// readBytes passes up to most bytes to use, which must copy them, or returns gc.EOF.
func (p port) readBytes(most int, use func([]byte) gc.Value) gc.Value {
	switch {
	case most == 0:
		return use(nil)
	case !p.is(inMemory):
		return p.intake().readBytes(most, use)
	}
	data := p.unread(most)
	if len(data) == 0 {
		return gc.EOF
	}
	v := use(data)
	p.setPosition(p.position() + len(data))
	return v
}

func readBytevector(m *machine.Machine, args []gc.Value) gc.Value {
	most := m.CountArg(args[0])
	p := openPortArg(m, args, 1, input|binary)
	if p.is(inMemory) {
		m.Reserve(len(p.unread(most)), 1)
	}
	return p.readBytes(most, func(data []byte) gc.Value { return newBytevector(m, data) })
}

func readIntoBytevector(m *machine.Machine, args []gc.Value) gc.Value {
	start, end := rangeArgs(m, args, m.BytevectorArg(args[0]).Len())
	return openPortArg(m, args, 1, input|binary).readBytes(end-start, func(data []byte) gc.Value {
		scratch.Copy(m, args[0].Bytes()[start:end], data)
		return gc.Fixnum(len(data))
	})
}
