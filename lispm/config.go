package lispm

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"slices"
	"time"

	"github.com/shadowlisp/shadowlisp/gc"
	"github.com/shadowlisp/shadowlisp/lispm/internal/eval"
	"github.com/shadowlisp/shadowlisp/lispm/internal/expand"
	"github.com/shadowlisp/shadowlisp/lispm/internal/machine"
	"github.com/shadowlisp/shadowlisp/lispm/internal/native"
	"github.com/shadowlisp/shadowlisp/lispm/internal/source"
	"github.com/shadowlisp/shadowlisp/lispm/internal/trace"
	"github.com/shadowlisp/shadowlisp/lispm/internal/vm"
)

// Config says how to make a Machine. The zero Config is safe.
type Config struct {
	Limits Limits
	// Language is that of sources which do not say. If it is empty, a source
	// named *.lispm is Classic and any other is Scheme.
	Language Language

	// FS holds the files that programs may read, load and include. No path
	// leads out of it, and nothing is written to it. It is only as tight as the
	// fs.FS: os.DirFS follows symbolic links out of its folder, and os.Root.FS does not.
	FS fs.FS
	// LibraryPath lists the folders in which import looks. They are in FS if
	// that is set, and then the default is its root.
	LibraryPath []string
	// Imports are import sets, such as "(srfi 13)", that come before the machine's first source.
	Imports []string
	// Trusted gives programs the environment, exit, the right to change depth
	// limits and, unless FS is set, the process's files.
	Trusted bool
	// Args is what (command-line) returns.
	Args []string
	// Allow, unless it is nil, lists the import sets that programs are confined to, such
	// as "(except (scheme base) call/cc)". They also see what Define has bound.
	Allow []string
	// Seed, unless it is 0, decides the random numbers, and clones draw the same
	// ones. With 0 each clone draws numbers of its own.
	Seed int64

	// Converters give Go types forms of their own in Lisp.
	Converters []Converter
	// FieldTag, such as "json", is the struct tag that names and hides the fields
	// that have no lisp tag, in copies.
	FieldTag string

	// The standard ports. A nil Stdin is empty, and a nil writer discards.
	Stdin          io.Reader
	Stdout, Stderr io.Writer

	// Engine, if it is empty, is EngineNative on linux/amd64 and linux/arm64, and EngineVM elsewhere.
	Engine Engine
	// HotCalls is the call of a procedure at which EngineNative compiles it; a long
	// loop counts too. 0 is the default, and 1 compiles everything, which is for tests.
	HotCalls int
	// EagerGC collects at every call, which is slow and shows the protocol at work.
	EagerGC bool
	// WarnDepth writes one warning to Stderr at 80% of a depth limit.
	WarnDepth bool
	// Debug records local variables in the frames of an Error.
	Debug bool
	// Trace, if set, selects EngineEval and receives each revert, collection and binding.
	Trace io.Writer
	// Coverage, if set, counts the lines that run, which slows them.
	Coverage *Coverage
}

// Language is one of the two that a Machine speaks.
type Language string

// The languages.
const (
	Scheme  Language = "scheme"
	Classic Language = "classic"
)

// Engine is what runs a program. All give the same results.
type Engine string

// The engines.
const (
	// EngineNative is EngineVM, with hot procedures compiled to machine code where the system allows.
	EngineNative Engine = "native"
	EngineVM     Engine = "vm"   // bytecode
	EngineEval   Engine = "eval" // the reference: a walk over the program's tree
)

// Unlimited lifts a limit.
const Unlimited = -1

// Limits bound a Machine. A zero field means the default.
type Limits struct {
	// Memory is the bytes that the machine and its children may hold. The
	// default is 256 MiB. Live data of a third of it is sure to fit.
	Memory int64
	// Steps and Time bound each call from Go. By default they are unlimited.
	Steps int64
	Time  time.Duration
	// CallDepth bounds pending non-tail calls; the default is 5,000,000.
	CallDepth int
	// EvalDepth bounds the nesting of source, macro uses and evals; the default is 10,000.
	EvalDepth int
	// ImportDepth bounds nested imports, loads and includes; the default is 50.
	ImportDepth int
}

const (
	defaultMemory = 256 << 20
	leastMemory   = 1 << 20
)

// bound returns a limit as the machine takes it, where 0 is unlimited.
func bound[T ~int | ~int64](limit, byDefault T) int { return int(max(cmp.Or(limit, byDefault), 0)) }

func (l Limits) check() error {
	if min(l.Memory, l.Steps, int64(l.Time), int64(min(l.CallDepth, l.EvalDepth, l.ImportDepth))) < Unlimited {
		return fmt.Errorf("lispm: a limit is negative but not Unlimited: %+v", l)
	}
	if l.Memory > 0 && l.Memory < leastMemory {
		return fmt.Errorf("lispm: a memory limit of %d bytes is below the least, 1 MiB", l.Memory)
	}
	return nil
}

func (l Language) check() error {
	if l != "" && l != Scheme && l != Classic {
		return fmt.Errorf("lispm: unknown language %q: want %q or %q", l, Scheme, Classic)
	}
	return nil
}

func (c Config) check() error {
	if c.HotCalls < 0 {
		return fmt.Errorf("lispm: HotCalls is %d, and must not be negative", c.HotCalls)
	}
	if c.Engine != "" && c.Engine != EngineNative && c.Engine != EngineVM && c.Engine != EngineEval {
		return fmt.Errorf("lispm: unknown engine %q: want %q, %q or %q", c.Engine, EngineNative, EngineVM, EngineEval)
	}
	for _, converter := range c.Converters {
		if err := converter.check(); err != nil {
			return err
		}
	}
	return cmp.Or(c.Language.check(), c.Limits.check())
}

// adjusted returns the Config of a clone.
func (c Config) adjusted(adjust []func(*Config)) (Config, error) {
	if len(adjust) == 0 {
		return c, nil
	}
	changed := c
	changed.LibraryPath, changed.Args = slices.Clone(c.LibraryPath), slices.Clone(c.Args)
	changed.Allow, changed.Converters = slices.Clone(c.Allow), slices.Clone(c.Converters)
	for _, change := range adjust {
		if change != nil {
			change(&changed)
		}
	}
	if changed.walksTree() != c.walksTree() || changed.Debug != c.Debug {
		return c, errors.New("lispm: a clone has the compiled code of its source, so its engine and Debug cannot differ")
	}
	return changed, changed.check()
}

func (c Config) walksTree() bool { return c.Engine == EngineEval || c.Trace != nil }

func (c Config) budget() *gc.Budget { return &gc.Budget{Limit: bound(c.Limits.Memory, defaultMemory)} }

func (l Limits) depths() machine.Depths {
	const deepest = 1 << 40 // more than memory allows, and far from overflow
	return machine.Depths{
		min(bound(l.CallDepth, 5_000_000), deepest),
		min(bound(l.EvalDepth, 10_000), deepest),
		min(bound(l.ImportDepth, 50), deepest),
	}
}

func (c Config) compilesNatively() bool {
	return c.Engine == EngineNative || c.Engine == "" && native.IsDefault
}

// internal is told whether the machine's bytecode has the counters for native code, as a clone's has if its source's does.
func (c Config) internal(counted bool) machine.Config {
	config := machine.Config{
		NewEngine: vm.New, Builtin: expand.Builtin,
		Depths:    c.Limits.depths(),
		WarnDepth: c.WarnDepth, Eager: c.EagerGC, Safe: !c.Trusted, Debug: c.Debug,
		Stdin: c.Stdin, Stdout: c.Stdout, Stderr: c.Stderr, CommandLine: c.Args,
	}
	switch {
	case c.walksTree():
		config.NewEngine = eval.New
	case counted && c.compilesNatively():
		config.NewEngine = vm.WithNative(cmp.Or(c.HotCalls, vm.HotCalls))
	case counted:
		config.NewEngine = vm.WithNative(0)
	}
	if c.Coverage != nil {
		config.NewEngine = c.Coverage.counts.Instrument(config.NewEngine)
	}
	if c.Trace != nil {
		config.NewTracer = func(m *machine.Machine) machine.Tracer { return trace.New(m, c.Trace) }
	}
	if c.Trusted {
		config.Files, config.Environ = source.OS, os.Environ()
	}
	folders := c.LibraryPath
	if c.FS != nil {
		if config.Files = source.ReadOnly(c.FS); len(folders) == 0 {
			folders = []string{"."}
		}
	}
	for _, path := range folders {
		folder := source.Folder{Files: config.Files, Path: path}
		if config.Files == nil { // only what is inside the folder may be included
			folder = source.Folder{Files: source.ReadOnly(confinedFolder(path))}
		}
		config.LibraryPath = append(config.LibraryPath, folder)
	}
	return config
}

// confinedFolder is os.DirFS, but follows no symbolic link out of the folder. It keeps nothing open.
type confinedFolder string

func (folder confinedFolder) Open(name string) (fs.File, error) {
	file, err := os.OpenInRoot(string(folder), name)
	if err != nil {
		return nil, err
	}
	return file, nil
}
