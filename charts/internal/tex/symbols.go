package tex

import "strings"

// pairs reads "name symbol name symbol ..." into a map.
func pairs(list string) map[string]string {
	fields := strings.Fields(list)
	table := make(map[string]string, len(fields)/2)
	for i := 0; i+1 < len(fields); i += 2 {
		table[fields[i]] = fields[i+1]
	}
	return table
}

var letters = pairs(`alpha α beta β gamma γ delta δ epsilon ϵ varepsilon ε zeta ζ eta η theta θ vartheta ϑ iota ι
	kappa κ lambda λ mu μ nu ν xi ξ pi π varpi ϖ rho ρ varrho ϱ sigma σ varsigma ς tau τ upsilon υ phi ϕ varphi φ
	chi χ psi ψ omega ω ell ℓ`)

var uprightLetters = pairs(`Gamma Γ Delta Δ Theta Θ Lambda Λ Xi Ξ Pi Π Sigma Σ Upsilon Υ Phi Φ Psi Ψ Omega Ω
	infty ∞ partial ∂ nabla ∇ top ⊤ dots … ldots … cdots ⋯ vdots ⋮ ddots ⋱ prime ′ emptyset ∅ varnothing ∅ dagger † square □ blacksquare ■
	dotsc … dotsb ⋯ % % $ $ # # _ _ & &`)

var operators = pairs(`cdot ⋅ times × div ÷ pm ± mp ∓ le ≤ leq ≤ ge ≥ geq ≥ ne ≠ neq ≠ approx ≈ equiv ≡ sim ∼ propto ∝
	ll ≪ gg ≫ in ∈ notin ∉ subset ⊂ subseteq ⊆ cup ∪ cap ∩ to → rightarrow → leftarrow ← Rightarrow ⇒ implies ⟹
	iff ⟺ Leftrightarrow ⇔ mapsto ↦ forall ∀ exists ∃ mid ∣ ast ∗ star ⋆ circ ∘ int ∫ sum ∑ prod ∏ iint ∬ oint ∮
	leqslant ⩽ geqslant ⩾ lesssim ≲ gtrsim ≳ lt < gt > simeq ≃ cong ≅ coloneqq ≔ colon : supset ⊃ supseteq ⊇ setminus ∖
	perp ⊥ otimes ⊗ oplus ⊕ wedge ∧ land ∧ vee ∨ lor ∨ neg ¬ bullet ∙ therefore ∴ Leftarrow ⇐ leftrightarrow ↔
	longrightarrow ⟶ Longrightarrow ⟹ Longleftrightarrow ⟺ rightleftharpoons ⇌ uparrow ↑ downarrow ↓`)

var fences = pairs(`{ { } } | ‖ lvert | rvert | vert | lVert ‖ rVert ‖ Vert ‖ langle ⟨ rangle ⟩ lbrace { rbrace }
	lfloor ⌊ rfloor ⌋ lceil ⌈ rceil ⌉`)

var accents = pairs(`dot ˙ ddot ¨ hat ˆ widehat ˆ bar ¯ tilde ˜ widetilde ˜ vec →`)

var spaces = pairs(`, 0.17 : 0.22 ; 0.28 ! 0 quad 1 qquad 2`)

var functions = strings.Fields(`exp log ln sin cos tan sinh cosh tanh min max sup inf lim limsup liminf det arg
	arcsin arccos arctan cot Pr dim ker deg`)

// scriptCapitals are the calligraphic and blackboard capitals that lie outside Unicode's mathematical block.
var scriptCapitals = map[string]map[string]string{
	"mathcal": pairs("B ℬ E ℰ F ℱ H ℋ I ℐ L ℒ M ℳ R ℛ"),
	"mathbb":  pairs("C ℂ H ℍ N ℕ P ℙ Q ℚ R ℝ Z ℤ"),
}

var capitalA = map[string]rune{"mathcal": '𝒜', "mathbb": '𝔸'}

var textSymbols = pairs(`textbackslash \ textasciitilde ~ textasciicircum ^ textless < textgreater > textbar |`)
