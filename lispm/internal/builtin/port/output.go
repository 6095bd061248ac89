package port

import (
	"strconv"
	"unicode/utf8"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/printer"
	"github.com/shadowlisp/shadowlisp/lispm/internal/scratch"
)

// pieceBytes is the most of a string or bytevector that is written at once.
const pieceBytes = 4 << 10

func init() {
	definePrinter("display", "Writes obj for people: strings and characters as they are.", printer.Display)
	definePrinter("write", "Writes obj so that read can read it back, with labels for cycles.", printer.Write)
	definePrinter("write-shared", "Is like write, with labels for all shared structure.", printer.WriteShared)
	definePrinter("write-simple", "Is like write with no labels, so it never ends on a cycle.", printer.WriteSimple)
	machine.Define("newline [port]", "Ends the line.", func(m *machine.Machine, args []gc.Value) gc.Value {
		openPortArg(m, args, 0, output|textual).writeChar('\n')
		return gc.Unspecified
	})
	machine.Define("write-char char [port]", "Writes a character.", func(m *machine.Machine, args []gc.Value) gc.Value {
		openPortArg(m, args, 1, output|textual).writeChar(m.CharArg(args[0]))
		return gc.Unspecified
	})
	machine.Define("write-string string [port] [start] [end]", "Writes the characters of a string.", writeString)
	machine.Define("write-u8 byte [port]", "Writes a byte.", func(m *machine.Machine, args []gc.Value) gc.Value {
		openPortArg(m, args, 1, output|binary).write([]byte{byte(m.BoundArg(args[0], 0, 255))})
		return gc.Unspecified
	})
	machine.Define("write-bytevector bytevector [port] [start] [end]", "Writes the bytes of a bytevector.", writeBytevector)
	machine.Define("flush-output-port [port]", "Writes out what the port has buffered.", func(m *machine.Machine, args []gc.Value) gc.Value {
		openPortArg(m, args, 0, output).flush()
		return gc.Unspecified
	})
}

func definePrinter(name, doc string, style printer.Style) {
	machine.Define(name+" obj [port]", doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		p := openPortArg(m, args, 1, output|textual)
		if args[0].IsString() {
			p.expect(args[0].StringLen())
		}
		p.print(args[0], style)
		return gc.Unspecified
	})
}

func writeString(m *machine.Machine, args []gc.Value) gc.Value {
	start, end := rangeArgs(m, args, m.StringArg(args[0]).StringLen())
	p := openPortArg(m, args, 1, output|textual)
	p.expect(end - start)
	p.writeString(args[0], start, end)
	return gc.Unspecified
}

func writeBytevector(m *machine.Machine, args []gc.Value) gc.Value {
	start, end := rangeArgs(m, args, m.BytevectorArg(args[0]).Len())
	p := openPortArg(m, args, 1, output|binary)
	p.expect(end - start)
	for rest := args[0].Bytes()[start:end]; len(rest) > 0; {
		n := min(len(rest), pieceBytes)
		p.write(rest[:n])
		m.WorkBytes(n)
		rest = rest[n:]
	}
	return gc.Unspecified
}

// write copies a few KiB at most. It raises the error if the write fails.
func (p port) write(data []byte) {
	switch {
	case p.is(inMemory):
		p.append(data)
	case p.is(onFile):
		p.outputFile().put(data)
	default:
		p.writeStandard(data)
	}
}

// Write implements io.Writer, for the printer.
func (p port) Write(data []byte) (int, error) {
	p.write(data)
	return len(data), nil
}

func (p port) flush() {
	switch {
	case p.is(onFile):
		check(p.m, p.outputFile().drain(writeGrace))
	case p.is(onStdout):
		checkStandardWrite(p.m, p.drain(writeGrace))
	case p.is(onStderr):
		check(p.m, p.drain(writeGrace))
	}
}

// putByte is write for a byte that only needs adding to a buffer. It reports false for any other.
func (p port) putByte(b byte) bool {
	if p.is(onFile) {
		f := p.outputFile()
		if f.encoding != nil || len(f.buffer) >= min(cap(f.buffer), fileBytes) || p.m.PeekSlot(unflushedFiles) != gc.True {
			return false
		}
		f.buffer = append(f.buffer, b)
		return true
	}
	buffer, at := p.data().Bytes(), p.position()
	held := p.is(onStdout) && at+1 < stdoutBytes && (b != '\n' || p.is(notTerminal)) && p.m.PeekSlot(stalledWrite) == gc.False
	if at >= len(buffer) || !held && !p.is(inMemory) {
		return false
	}
	buffer[at] = b
	p.setPosition(at + 1)
	return true
}

func (p port) writeChar(r rune) {
	if r < utf8.RuneSelf && p.putByte(byte(r)) {
		return
	}
	var room [utf8.UTFMax]byte
	p.write(utf8.AppendRune(room[:0], r))
}

func (p port) writeString(s gc.Value, start, end int) {
	if !s.IsWide() && end-start <= pieceLength && scratch.IsASCII(s.Latin1()[start:end]) {
		if end > start {
			p.write(s.Latin1()[start:end])
			p.m.WorkBytes(end - start)
		}
		return
	}
	p.encodeString(s, start, end)
}

// pieceLength is the most characters that are encoded at once.
const pieceLength = 128

func (p port) encodeString(s gc.Value, start, end int) {
	var room [pieceLength * utf8.UTFMax]byte
	for ; start < end; start += pieceLength {
		piece := scratch.AppendString(room[:0], s, start, min(start+pieceLength, end))
		p.write(piece)
		p.m.WorkBytes(len(piece))
	}
}

// print takes the commonest values past the printer, which allocates in Go.
func (p port) print(v gc.Value, style printer.Style) {
	switch {
	case v.IsFixnum():
		var room [20]byte
		p.write(strconv.AppendInt(room[:0], int64(v.Int()), 10))
	case style == printer.Display && v.IsString():
		p.writeString(v, 0, v.StringLen())
	case style == printer.Display && v.IsChar():
		p.writeChar(v.Rune())
	case style == printer.Display && v.IsSymbol() && v.Len() <= pieceBytes:
		p.write(v.SymbolBytes())
		p.m.WorkBytes(v.Len())
	default:
		check(p.m, printer.Print(p.m, p, v, style))
	}
}
