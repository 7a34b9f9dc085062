package lab

import (
	"context"
	"embed"
	"encoding/json"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/tblab-go/tblab/internal/app/assets"
	"github.com/tblab-go/tblab/internal/app/cache"
)

// files is the fixed part of a kernel's folder.
//
//go:embed files/bin files/etc files/python files/share files/run.py
var files embed.FS

// cellBuilder is the source of the program that builds cells.
//
//go:embed cellbuild/main.go cellbuild/plan.go cellbuild/stamps.go
var cellBuilder embed.FS

const (
	// compileFlags leave out what only a debugger reads. Linking is most of a cell's cost, and loads it all the same.
	compileFlags = "-buildvcs=false -gcflags=all=-dwarf=false"
	cellFlags    = compileFlags + " -ldflags=-s" // stack traces need no symbol table

	templateDir = "share/nbconvert/templates/tblab/"
	// specDir is what Register copies. Any Jupyter serves its files under "kernelspecs/tblab/".
	specDir = "share/kernels/" + KernelName
	// installer marks a kernel as one that tblab may replace or remove.
	installer = "tblab"
)

// installKernel writes the folder that ties Jupyter to one library. It is named
// after its contents, so that checkouts and versions never disturb each other.
func (s *setup) installKernel(ctx context.Context) error {
	if strings.Contains(s.Library, ",") {
		return fmt.Errorf("GoNB cannot import a library whose path has a comma: %s", s.Library)
	}
	home, err := cache.Home()
	if err != nil {
		return err
	}
	if strings.ContainsRune(home, os.PathListSeparator) {
		return fmt.Errorf("%s cannot go on PATH; set %s to a path without a colon", home, cache.HomeVariable)
	}
	fixed, err := fs.Sub(files, "files")
	if err != nil {
		return err
	}
	contents, err := readFiles(fixed)
	if err != nil {
		return err
	}
	builder, err := readFiles(cellBuilder)
	if err != nil {
		return err
	}
	maps.Copy(contents, builder)
	s.kernel, err = s.ensure(ctx, "installing the kernel, ECharts and MathJax", cache.Entry{
		Name: cache.Name("kernel", fmt.Sprint(contents, s.settingsFiles("", home), assets.EChartsScript,
			assets.MathJaxScript, assets.MathFont)),
		Build: func(dir string) error {
			echarts, err := assets.EChartsScript.Read(ctx)
			if err != nil {
				return err
			}
			mathJax, err := assets.MathJaxScript.Read(ctx)
			if err != nil {
				return err
			}
			font, err := assets.MathFont.Read(ctx)
			if err != nil {
				return err
			}
			contents[path.Join(specDir, path.Base(assets.FontPath))] = string(font)
			contents[templateDir+"font.css"] = assets.FontFace(font)
			contents[path.Join(specDir, path.Base(assets.EChartsPath))] = string(echarts)
			contents[assets.StaticPath] = string(echarts)
			contents[templateDir+"echarts.js"] = string(echarts)
			contents[templateDir+"mathjax.js"] = string(mathJax)
			maps.Copy(contents, s.settingsFiles(dir, home))
			if err := writeFiles(dir, contents); err != nil {
				return err
			}
			return s.runGo(ctx, dir, slices.AppendSeq([]string{"build", "-o", "bin/cellbuild"}, maps.Keys(builder))...)
		},
	})
	return err
}

// settingsFiles returns the files of the kernel's folder, dir, that hold paths.
func (s *setup) settingsFiles(dir, home string) map[string]string {
	env := map[string]string{
		cache.HomeVariable: home,
		"TBLAB_TOOLS":      s.tools,
		"TBLAB_GO":         filepath.Join(s.goRoot, "bin", "go"),
		"GOROOT":           s.goRoot,
		"GOMODCACHE":       s.goModCache,
		"GOWORK":           "auto",
		"GOOS":             "",
		"GOARCH":           "",
		"CGO_ENABLED":      "0",
		"GOFLAGS":          cellFlags,
		"PATH":             strings.Join([]string{filepath.Join(dir, "bin"), s.tools, filepath.Join(s.goRoot, "bin")}, ":"),
	}
	for name, value := range env {
		env[name] = strings.ReplaceAll(value, "$", "$$") // Jupyter expands variables here
	}
	env["PATH"] += ":${PATH}"
	return map[string]string{
		path.Join(specDir, specName): toJSON(map[string]any{
			"display_name":   "Go (tblab)",
			"language":       "go",
			"interrupt_mode": "message",
			"metadata":       map[string]string{"installer": installer},
			"env":            env,
			"argv": []string{
				filepath.Join(s.relay, "relay"), "--kernel", "{connection_file}", "--go_work=" + s.Library,
				"--raw_error", // as text, which the relay reads
				// GoNB logs every cell, and reports a cell's errors in the notebook anyway.
				"--logtostderr=false", "--log_file=" + os.DevNull, "--stderrthreshold=FATAL",
			},
		}),
		"etc/jupyter_config.json": toJSON(map[string]any{
			"ServerApp": map[string]any{"extra_static_paths": []string{filepath.Join(dir, "static")}},
		}),
	}
}

func toJSON[V any](value map[string]V) string {
	text, _ := json.MarshalIndent(value, "", " ") // the values are strings, which always encode
	return string(text)
}

// readFiles returns the text of every file in a tree by its name.
func readFiles(tree fs.FS) (map[string]string, error) {
	contents := map[string]string{}
	err := fs.WalkDir(tree, ".", func(name string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		text, err := fs.ReadFile(tree, name)
		contents[name] = string(text)
		return err
	})
	return contents, err
}
