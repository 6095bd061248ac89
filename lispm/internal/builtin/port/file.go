package port

import (
	"cmp"
	"errors"
	"io"
	"time"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/internal/stream"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

const (
	// fileBytes is how much an output file holds back.
	fileBytes = 16 << 10
	// fileCharge covers that, a last piece and a copy in a write that may block.
	fileCharge = 3 * fileBytes
	// maxNameLength is beyond what any system takes, and keeps messages short.
	maxNameLength = 32 << 10
)

var (
	// unflushedFiles is true when an output file may hold something back.
	unflushedFiles = falseSlot()
	// lostOutput is true when a file that the collector closed could not be written.
	lostOutput = falseSlot()

	errLostOutput = errors.New("output to a file that was never closed could not be written")
)

func init() {
	defineOpener("open-input-file", "Returns a port that reads the file as text, by default in UTF-8 or, after a byte-order mark, UTF-16.", input|textual)
	defineOpener("open-binary-input-file", "Returns a port that reads the file's bytes.", input|binary)
	defineOpener("open-output-file", "Creates or empties the file and returns a port that writes text to it, by default in UTF-8.", output|textual)
	defineOpener("open-binary-output-file", "Creates or empties the file and returns a port that writes bytes to it.", output|binary)
	machine.Define("file-exists? filename", "Reports whether there is a file or directory of that name.",
		func(m *machine.Machine, args []gc.Value) gc.Value {
			name := fileNameArg(m, "look for", args[0])
			files, exists := m.Config.Files, false
			o, done := interruptibly(m, func() outcome { exists = source.Exists(files, name); return outcome{} })
			if !done {
				o.err = ErrStalled
			}
			check(m, streamError("look for", name, o.err))
			return gc.Bool(exists)
		})
	machine.Define("delete-file filename", "Deletes the file.", func(m *machine.Machine, args []gc.Value) gc.Value {
		name := fileNameArg(m, "delete", args[0])
		check(m, streamError("delete", name, m.Config.Files.Remove(name)))
		return gc.Unspecified
	})
}

// fileSteps is what a visit to the file system costs.
const fileSteps = 64

// fileNameArg also checks that the machine has files.
func fileNameArg(m *machine.Machine, verb string, v gc.Value) string {
	if m.StringArg(v).StringLen() > maxNameLength {
		m.FailAs(machine.FileError, "the file name is too long:", v)
	}
	name := m.TextArg(v)
	if m.Config.Files == nil {
		check(m, streamError(verb, name, source.ErrNoFiles))
	}
	m.Work(fileSteps)
	return name
}

// An opener is Nested so that it can collect dead ports when descriptors run out.
func defineOpener(name, doc string, t traits) {
	usage := name + " filename"
	if t&textual != 0 {
		usage += " [encoding]"
	}
	machine.DefineMode(machine.Nested, usage, doc, func(m *machine.Machine, args []gc.Value) gc.Value {
		name, code := fileNameArg(m, "open", args[0]), encodingArg(m, args[1:])
		file, err := openFile(m, name, t, code)
		if stream.IsOutOfFiles(err) {
			opener := m.Callee
			m.CollectAll()
			m.Callee = opener
			file, err = openFile(m, name, t, code)
		}
		check(m, streamError("open", name, err))
		handle := adopt(m, file)
		return newPort(m, m.String(name), t|onFile, handle).record
	})
}

// adopt is NewHandle that releases r if it fails.
func adopt(m *machine.Machine, r gc.Resource) (handle gc.Value) {
	defer func() {
		if !handle.IsObject() {
			r.Release()
		}
	}()
	return m.NewHandle(r)
}

func openFile(m *machine.Machine, name string, t traits, code *encoding) (gc.Resource, error) {
	files := m.Config.Files
	if t&input != 0 {
		r, err := openInterruptibly(m, func() (io.ReadCloser, error) { return files.Open(name) })
		if err != nil {
			return nil, err
		}
		in := newIntake(m, name, r)
		in.closer = r
		in.expect(code)
		return in, nil
	}
	w, err := openInterruptibly(m, func() (io.WriteCloser, error) { return files.Create(name) })
	if err != nil {
		return nil, err
	}
	m.ChargeAnyway(fileCharge)
	f := &outputFile{m: m, name: name, sink: sink{w: w}, closer: w, encoding: code}
	if code != nil && code.marked {
		f.put([]byte(byteOrderMark))
	}
	return f, nil
}

// openInterruptibly exists because opening a FIFO blocks until its other end is open.
func openInterruptibly[File io.Closer](m *machine.Machine, open func() (File, error)) (File, error) {
	ctx := m.Allowance.Context
	if ctx.Done() == nil {
		return open()
	}
	var file, none File
	opening := startTask(func() (o outcome) {
		file, o.err = open()
		return o
	})
	if o, done := opening.wait(ctx, 0); done {
		return file, o.err
	}
	go func() {
		if o := <-opening; o.err == nil {
			_ = file.Close() // nothing was written
		}
	}()
	return none, ErrStalled
}

// outputFile keeps its buffer in Go, where it can be written out after its port has died.
type outputFile struct {
	m        *machine.Machine
	name     string
	sink     sink
	closer   io.Closer // nil once closed
	buffer   []byte
	encoding *encoding // nil for UTF-8 and for bytes
}

func (p port) outputFile() *outputFile { return p.resource().(*outputFile) }

func (f *outputFile) put(data []byte) {
	if len(f.buffer) >= fileBytes {
		check(f.m, f.drain(writeGrace))
	}
	f.m.SetSlot(unflushedFiles, gc.True)
	if f.encoding != nil {
		f.encode(data)
		return
	}
	f.buffer = append(f.buffer, data...)
}

// drain empties the buffer, even if the write fails, unless an earlier one is still blocked.
func (f *outputFile) drain(grace time.Duration) error {
	ctx := f.m.Allowance.Context
	err := f.sink.settle(ctx, 0)
	if err == nil && len(f.buffer) > 0 {
		err = f.sink.write(ctx, f.buffer, grace)
		f.buffer = f.buffer[:0]
	}
	return streamError("write", f.name, err)
}

// close follows a drain that gave drainErr, and returns the first error.
func (f *outputFile) close(drainErr error) error {
	err := streamError("close", f.name, f.closer.Close())
	f.closer, f.buffer = nil, nil
	f.m.Refund(fileCharge)
	return cmp.Or(drainErr, err)
}

func (p port) closeOutputFile() {
	f := p.outputFile()
	err := f.drain(writeGrace)
	if !errors.Is(err, ErrStalled) {
		p.set(closed, true)
		err = f.close(err)
	}
	check(p.m, err)
}

// Release implements gc.Resource. There is no one to raise an error to, so it is
// noted at once and returned by the next Flush.
func (f *outputFile) Release() {
	if f.closer == nil {
		return
	}
	if err := f.close(f.drain(writeGrace)); err != nil && !errors.Is(err, ErrStalled) {
		f.m.Notice(err.Error())
		f.m.SetSlot(lostOutput, gc.True)
	}
}

// Clone implements gc.Resource.
func (*outputFile) Clone() gc.Resource { return detached{} }

func flushFiles(m *machine.Machine) (err error) {
	if takeFlag(m, unflushedFiles) {
		grace := flushGrace
		m.EachResource(func(r gc.Resource) {
			f, ok := r.(*outputFile)
			if !ok || f.closer == nil {
				return
			}
			failure := f.drain(grace)
			if errors.Is(failure, ErrStalled) {
				m.SetSlot(unflushedFiles, gc.True)
				grace = 0
			}
			err = cmp.Or(err, failure)
		})
	}
	if takeFlag(m, lostOutput) {
		err = cmp.Or(err, errLostOutput)
	}
	return err
}

func takeFlag(m *machine.Machine, flag machine.Slot) bool {
	set := m.PeekSlot(flag) == gc.True
	if set {
		m.SetSlot(flag, gc.False)
	}
	return set
}
