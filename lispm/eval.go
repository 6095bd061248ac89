package lispm

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/builtin/port"
	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/reader"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
)

// Source is a program's text.
type Source struct {
	// Name is shown in errors, and the files that the program includes are beside it.
	Name string
	// Text is UTF-8, or UTF-16 with a byte-order mark.
	Text string
	// Language, if set, overrides the Config's.
	Language Language
	// Interactive evaluates the text as a REPL does. Otherwise it is a program:
	// if it starts with import it sees only what it imports, and if it is
	// Classic it writes the value of each form.
	Interactive bool
	// Line is the number of the text's first line, if that is not 1.
	Line int
}

// Eval evaluates the forms in text, as a REPL does, and returns the last value.
func (m *Machine) Eval(ctx context.Context, text string) (Value, error) {
	return m.EvalSource(ctx, Source{Name: "<eval>", Text: text, Interactive: true})
}

// EvalSource evaluates the forms of a source, and returns the last value.
func (m *Machine) EvalSource(ctx context.Context, src Source) (result Value, err error) {
	err = m.enter(ctx, func() error {
		s, err := m.open(src)
		if err == nil {
			result, err = s.runAll()
		}
		return err
	})
	return result, err
}

// EvalFile runs the program in a file of Config.FS, or of the process if the machine is Trusted.
func (m *Machine) EvalFile(ctx context.Context, name string) (result Value, err error) {
	err = m.enter(ctx, func() error {
		if err := m.importFirst(); err != nil {
			return err
		}
		var file *source.File
		var readErr error
		_, failure := m.core.Run(func() gc.Value {
			file, readErr = port.ReadSource(m.core, source.Folder{Files: m.core.Config.Files}, name, func(bytes int) { m.core.Reserve(bytes, 3) })
			return gc.Unspecified
		})
		var undecodable *source.DecodeError
		switch {
		case failure != nil:
			return m.errorOf(failure, Scheme)
		case errors.As(readErr, &undecodable):
			return decodeError(undecodable)
		case readErr != nil:
			return fmt.Errorf("lispm: %w", readErr)
		}
		result, err = m.newScript(file, Source{}).runAll()
		return err
	})
	return result, err
}

// script is a source that is read and run a form at a time.
type script struct {
	m *Machine
	expand.Program
}

// importedSlot is set once Config.Imports have been, so that a clone knows it too.
var importedSlot = machine.NewSlot(nil)

// importSource returns one that imports Config.Imports, if that is still to do.
func (m *Machine) importSource() (src Source, due bool) {
	if len(m.config.Imports) == 0 || m.core.HasSlot(importedSlot) {
		return src, false
	}
	return Source{Name: "<import>", Text: "(import " + strings.Join(m.config.Imports, " ") + ")", Language: Scheme, Interactive: true}, true
}

// importFirst does not try again after an error, so that a REPL can go on.
func (m *Machine) importFirst() error {
	src, due := m.importSource()
	if !due {
		return nil
	}
	m.core.SetSlot(importedSlot, gc.True)
	s, err := m.decode(src)
	if err == nil {
		_, err = s.runAll()
	}
	return err
}

func (m *Machine) open(src Source) (*script, error) {
	if err := m.importFirst(); err != nil {
		return nil, err
	}
	return m.decode(src)
}

func (m *Machine) decode(src Source) (*script, error) {
	if err := src.Language.check(); err != nil {
		return nil, err
	}
	file, undecodable := source.Decode(cmp.Or(src.Name, "<source>"), []byte(src.Text))
	if undecodable != nil {
		undecodable.Pos.File.LinesBefore = max(src.Line-1, 0)
		return nil, decodeError(undecodable)
	}
	file.Folder, file.LinesBefore = source.Folder{Files: m.core.Config.Files, Path: filepath.Dir(src.Name)}, max(src.Line-1, 0)
	if m.config.Allow != nil && reader.DeclaresClassic(file) && cmp.Or(src.Language, m.config.Language) != Classic {
		return nil, decodeError(&source.DecodeError{Pos: source.Pos{File: file}, Message: "#!classic is not allowed: the host has chosen the libraries that a program may use"})
	}
	return m.newScript(file, src), nil
}

func (m *Machine) newScript(file *source.File, src Source) *script {
	syntax, language := reader.Scheme, cmp.Or(src.Language, m.config.Language)
	if language == Classic || language == "" && expand.SyntaxOf(file) == reader.Classic || reader.DeclaresClassic(file) {
		syntax = reader.Classic
	}
	return &script{m, expand.Program{Reader: reader.New(file, syntax), Standalone: !src.Interactive}}
}

func (s *script) language() Language {
	if s.Syntax == reader.Classic {
		return Classic
	}
	return Scheme
}

// compileNext returns a thunk for the next form, or gc.EOF. It is called inside a Run.
func (s *script) compileNext() gc.Value { return s.Next(s.m.core, expand.Main(s.m.core)) }

// runNext evaluates the next form, calling starting once it is compiled. The
// value is good until the next Run.
func (s *script) runNext(starting func()) (v gc.Value, more bool, err error) {
	core := s.m.core
	core.ExpectLettingGo()
	v, failure := core.Run(func() gc.Value {
		thunk := s.compileNext()
		if more = thunk != gc.EOF; !more {
			core.FailIfStillFull()
			return gc.Unspecified
		}
		starting()
		return core.TailCall(thunk)
	})
	if failure != nil {
		return v, true, s.m.errorOf(failure, s.language())
	}
	return v, more, nil
}

func (s *script) runAll() (Value, error) {
	core := s.m.core
	last := core.Pin(gc.Unspecified)
	hold := func(v gc.Value) {
		core.Unpin(last)
		last = core.Pin(v)
	}
	defer func() { core.Unpin(last) }()
	for {
		v, more, err := s.runNext(func() { hold(gc.Unspecified) })
		if err != nil {
			return Value{}, err
		}
		if !more {
			return s.m.valueOf(core.Pinned(last)), nil
		}
		if hold(v); s.Standalone && s.Syntax == reader.Classic {
			if err := s.echo(last); err != nil {
				return Value{}, err
			}
		}
	}
}

// echo writes the value of a classic program's form.
func (s *script) echo(value gc.Pin) error {
	core := s.m.core
	_, failure := core.Run(func() gc.Value {
		core.CallPrimitive(machine.MustPrimitive("display"), core.Pinned(value))
		return core.CallPrimitive(machine.MustPrimitive("newline"))
	})
	if failure != nil {
		return s.m.errorOf(failure, Classic)
	}
	return nil
}
