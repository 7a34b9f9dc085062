package main

import (
	"errors"
	"fmt"
	"reflect"
	"strconv"
	"strings"

	"github.com/tblab-go/tblab/internal/numeric/linear"
	"github.com/tblab-go/tblab/internal/question"
)

// parameters lists the types that a method takes after the study. That of a variadic one is its element's.
func parameters(method reflect.Type) []reflect.Type {
	var types []reflect.Type
	for i := 1; i < method.NumIn(); i++ {
		types = append(types, method.In(i))
	}
	if last := len(types) - 1; method.IsVariadic() {
		types[last] = types[last].Elem()
	}
	return types
}

// splitValue reads a flag's value as a method's arguments: NAME=1,2, or NAME=LOW:HIGH, or A,B.
func splitValue(method reflect.Type, value string) (words []string) {
	types := parameters(method)
	isText := func(k int) bool { return types[min(k, len(types)-1)].Kind() == reflect.String }
	if len(types) > 1 && isText(0) {
		if name, rest, found := strings.Cut(value, "="); found {
			words, value = append(words, strings.TrimSpace(name)), rest
		}
	}
	switch left := len(types) - len(words); {
	case !method.IsVariadic() && left == 1:
		return append(words, value)
	case !method.IsVariadic() && !isText(len(types)-1):
		value = strings.ReplaceAll(value, ":", ",")
	case isText(len(words)):
		// A comma before a space is part of a name, as in "fast, with relapse".
		const kept = "\x00"
		for _, word := range question.List(strings.ReplaceAll(value, ", ", kept)) {
			words = append(words, strings.ReplaceAll(word, kept, ", "))
		}
		return words
	}
	return append(words, question.List(value)...)
}

// readArguments converts words to a method's arguments. Where it takes any number of numbers, a word may be a list.
func readArguments(method reflect.Type, words []string) ([]reflect.Value, error) {
	types := parameters(method)
	fixed := len(types)
	if method.IsVariadic() {
		fixed--
	}
	if len(words) < fixed {
		return nil, errors.New("a name or a value is missing")
	}
	if len(words) > fixed && !method.IsVariadic() {
		return nil, fmt.Errorf("%q is one argument too many", words[fixed])
	}

	var arguments []reflect.Value
	for i, word := range words {
		of := types[min(i, len(types)-1)]
		if method.IsVariadic() && of.Kind() == reflect.Float64 && types[len(types)-1] == of && i >= fixed-1 {
			numbers, err := readNumbers(word)
			if err != nil {
				return nil, err
			}
			for _, number := range numbers {
				arguments = append(arguments, reflect.ValueOf(number).Convert(of))
			}
			continue
		}
		argument, err := readArgument(of, word)
		if err != nil {
			return nil, err
		}
		arguments = append(arguments, argument)
	}
	return arguments, nil
}

var errUnreadable = errors.New("the shell cannot give such an argument")

func readArgument(of reflect.Type, word string) (reflect.Value, error) {
	switch kind := of.Kind(); {
	case kind == reflect.String:
		return reflect.ValueOf(word).Convert(of), nil
	case of == reflect.TypeFor[any](): // a number or a formula, which the model reads
		return reflect.ValueOf(word), nil
	case of == studyType:
		other, err := openStudy(word)
		return reflect.ValueOf(other), err
	case kind == reflect.Float64:
		number, err := readNumber(word)
		if err != nil || !linear.Finite(number) {
			return reflect.Value{}, fmt.Errorf("%.40q is not a number such as 0.25, 1e-3 or 1/70", word)
		}
		return reflect.ValueOf(number).Convert(of), nil
	case kind == reflect.Int, kind == reflect.Uint64:
		number, err := strconv.ParseUint(word, 10, of.Bits()-1)
		if err != nil {
			return reflect.Value{}, fmt.Errorf("%.40q is not a whole number from 0 up", word)
		}
		return reflect.ValueOf(number).Convert(of), nil
	}
	return reflect.Value{}, errUnreadable
}
