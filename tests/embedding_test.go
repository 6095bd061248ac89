package tests

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
)

func goTool(t *testing.T, dir string, env []string, args ...string) string {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), "go", args...)
	cmd.Dir, cmd.Env = dir, append(append(os.Environ(), "CGO_ENABLED=0", "GOWORK=off"), env...)
	output, err := cmd.CombinedOutput()
	require.NoError(t, err, "%s", output)
	return string(output)
}

func TestTheAPIBuildsForEveryPlatform(t *testing.T) {
	if testing.Short() {
		t.Skip("it compiles the standard library for each platform")
	}
	// No file is for one pair of system and processor, so each of those once is enough. The Makefile builds the same pairs.
	for system, architecture := range map[string]string{"linux": "arm64", "darwin": "arm64", "windows": "amd64", "wasip1": "wasm"} {
		t.Run(system+"/"+architecture, func(t *testing.T) {
			goTool(t, repositoryRoot, []string{"GOOS=" + system, "GOARCH=" + architecture}, "build", "-trimpath", "./lispm")
		})
	}
}

const embedder = `package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/shadowlisp/shadowlisp/lispm"
)

func main() {
	m, _ := lispm.New(lispm.Config{})
	defer m.Close()
	_ = m.Define("shout", strings.ToUpper)
	fmt.Println(m.Eval(context.Background(), "(map shout '(a b))"))
}
`

func TestAModuleOutsideTheCheckoutEmbedsTheMachine(t *testing.T) {
	if testing.Short() {
		t.Skip("it builds another module")
	}
	folder := hostModule(t)
	require.NoError(t, os.WriteFile(filepath.Join(folder, "main.go"), []byte(embedder), 0o666))
	// The checkout's own build has put all that is needed in the module cache.
	goTool(t, folder, []string{"GOPROXY=off"}, "build", "-mod=mod", "-o", "embedder.exe", ".")
	output, err := exec.CommandContext(t.Context(), filepath.Join(folder, "embedder.exe")).Output()
	require.NoError(t, err)
	require.Equal(t, "(\"A\" \"B\") <nil>\n", string(output))
}

// hostModule returns the folder of a new module that requires this one, and has no code yet.
func hostModule(t *testing.T) string {
	checkout, err := filepath.Abs(repositoryRoot)
	require.NoError(t, err)
	sums, err := os.ReadFile(filepath.Join(checkout, "go.sum"))
	require.NoError(t, err)
	const module = "github.com/shadowlisp/shadowlisp"
	return files{
		"go.mod": fmt.Sprintf("module example.test/embedder\n\ngo 1.26.0\n\nrequire %s v0.0.0\n\nreplace %[1]s => %q\n", module, checkout),
		"go.sum": string(sums),
	}.write(t)
}
