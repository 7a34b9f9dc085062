package main

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"go/version"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"
)

// plan is what the go command has said about the packages of this kernel's cells.
type plan struct {
	// Imports are those that the go command has allowed, and ImportConfig has the compiled file of each dependency.
	Imports      []string
	ImportConfig string

	Tools, Language, DefaultGODEBUG string

	// The plan holds while these stay as they are.
	Context string
	Stamps  stamps
}

// planFor returns the last plan if it still serves, and otherwise makes one. That also covers the earlier imports,
// since one cell's differ from the next's.
func planFor(imports []string) (*plan, error) {
	path, context := filepath.Join(folder, "plan.json"), readContext()
	var last plan
	if text, err := os.ReadFile(path); err != nil || json.Unmarshal(text, &last) != nil || last.Context != context ||
		!last.Stamps.hold() {
		last = plan{}
	}
	added := slices.DeleteFunc(imports, func(name string) bool { return slices.Contains(last.Imports, name) })
	if last.Context != "" && len(added) == 0 {
		return &last, nil
	}

	began := time.Now()
	p := &plan{Imports: slices.Concat(last.Imports, added), Context: context, Stamps: stamps{}}
	if err := errors.Join(os.MkdirAll(folder, 0o755), p.ask(last.Imports)); err != nil {
		return nil, err
	}
	if !p.Stamps.areSettled(began) {
		return p, nil // good for this cell only
	}
	text, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	return p, os.WriteFile(path, text, 0o644)
}

// readContext sums up the settings and the module files that decide what an import means.
func readContext() string {
	sum := sha256.New()
	for _, setting := range slices.Sorted(slices.Values(os.Environ())) {
		isForGo := strings.HasPrefix(setting, "GO") && !strings.HasPrefix(setting, "GONB_")
		if isForGo || strings.HasPrefix(setting, "TBLAB_GO=") {
			fmt.Fprintf(sum, "%q", setting)
		}
	}
	for _, name := range []string{"go.mod", "go.sum", "go.work", "go.work.sum"} {
		text, err := os.ReadFile(name)
		fmt.Fprintf(sum, "%q %v", text, err)
	}
	return fmt.Sprintf("%x", sum.Sum(nil))
}

// listed is a package as "go list" describes it.
type listed struct {
	ImportPath, Name, Dir, Export, DefaultGODEBUG string
	Standard                                      bool
	EmbedFiles                                    []string
	ImportMap                                     map[string]string
	Module                                        struct{ GoMod, GoVersion string }
}

// ask has the go command compile the cell and some further packages, and fills in the plan from its answer.
func (p *plan) ask(further []string) error {
	var env struct{ GOTOOLDIR, GOMODCACHE, GOENV, GOWORK string }
	output, err := runGo("env", "-json", "GOTOOLDIR", "GOMODCACHE", "GOENV", "GOWORK")
	if err != nil {
		return err
	}
	if err := output.Decode(&env); err != nil {
		return err
	}
	p.Tools = env.GOTOOLDIR
	p.Stamps.add(env.GOENV, filepath.Join(p.Tools, "compile"))
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	if filepath.Dir(env.GOWORK) != here {
		p.Stamps.add(env.GOWORK)
	}

	const fields = "-json=ImportPath,Name,Dir,Export,DefaultGODEBUG,Standard,EmbedFiles,ImportMap,Module"
	if output, err = runGo(append([]string{"list", "-deps", "-export", fields, "."}, further...)...); err != nil {
		return err
	}
	var config strings.Builder
	for output.More() {
		var pkg listed
		if err := output.Decode(&pkg); err != nil {
			return err
		}
		if pkg.Name == "main" {
			if len(pkg.ImportMap) > 0 {
				return errors.New("the cell's imports stand for other packages")
			}
			p.Language, p.DefaultGODEBUG = version.Lang("go"+pkg.Module.GoVersion), pkg.DefaultGODEBUG
			continue
		}
		if pkg.Export != "" {
			fmt.Fprintf(&config, "packagefile %s=%s\n", pkg.ImportPath, pkg.Export)
		}
		if isReadOnly := pkg.Standard || strings.HasPrefix(pkg.Dir, env.GOMODCACHE+"/"); !isReadOnly {
			if err := p.Stamps.addPackage(pkg, here); err != nil {
				return err
			}
		}
	}
	p.ImportConfig = config.String()
	return nil
}

func runGo(args ...string) (*json.Decoder, error) {
	output, err := exec.Command(os.Getenv("TBLAB_GO"), args...).Output()
	if err != nil {
		return nil, fmt.Errorf("go %s: %w", args[0], err)
	}
	return json.NewDecoder(bytes.NewReader(output)), nil
}
