"""Seeded models of the size that a thesis has: compartments, communities and crowded life cycles, as model files."""

import json
import random


class Draft:
    def __init__(self, seed):
        self.chance, self.values = random.Random(seed), {}

    def rate(self, name, low, high):
        """A new parameter, drawn evenly in its logarithm."""
        self.values[name] = float(f"{low * (high / low) ** self.chance.random():.3g}")
        return name

    def text(self, top, **tables):
        tables = {"parameters": self.values, **tables}
        lines = [f"{key} = {json.dumps(value)}" for key, value in top.items()]
        for name, table in tables.items():
            lines += [f"[{name}]", *(f"{json.dumps(key)} = {json.dumps(value)}" for key, value in table.items())]
        return "\n".join(lines) + "\n"


def compartments(draft, size):
    """A chain of infected classes, with any of vaccination, waning, reinfection and a vector."""
    chance, rate = draft.chance, draft.rate
    has_vector = size >= 5 and chance.random() < 0.35
    has_vaccine = size - 2 * has_vector >= 4 and chance.random() < 0.4
    infected = [f"I_{place}" for place in range(1, size - 1 - 2 * has_vector - has_vaccine)]
    hosts = ["S", *["V"] * has_vaccine, *infected, "R"]
    rules = {name: [f"-{rate('mu', 0.02, 0.02)}*{name}"] for name in hosts}

    def move(source, target, per_head):
        rules[source].append(f"- {per_head}*{source}")
        rules[target].append(f"+ {per_head}*{source}")

    is_standard = chance.random() < 0.7
    divisor, scale = ("/N", 1) if is_standard else ("", 0.002)
    sources = f"({infected[-1]} + {rate('eta', 0.1, 0.9)}*{infected[0]})" if infected[1:] else infected[0]
    force = f"{rate('beta', 0.1 * scale, 1.5 * scale)}*{'W' if has_vector else sources}{divisor}"
    rules["S"].append(f"+ {rate('Lambda', 5, 20)}")
    move("S", infected[0], force)
    for place, (source, target) in enumerate(zip(infected, [*infected[1:], "R"], strict=True), 1):
        move(source, target, rate(f"g_{place}", 0.05, 0.5))
    rules[infected[-1]].append(f"- {rate('delta', 0.01, 0.4)}*{infected[-1]}")
    if has_vaccine:
        move("S", "V", rate("nu", 0.01, 0.2))
        move("V", infected[0], f"{rate('epsilon', 0.05, 0.6)}*{force}")
    if chance.random() < 0.5:
        move("R", "S", rate("omega", 0.005, 0.1))
    elif chance.random() < 0.5:
        move("R", infected[0], f"{rate('rho', 0.2, 3)}*{force}")
    if has_vector:
        rules["U"], rules["W"] = [rate("B", 50, 300), f"- {rate('m', 0.05, 0.2)}*U"], ["-m*W"]
        move("U", "W", f"{rate('c', 0.05 * scale, 0.5 * scale)}*{sources}{divisor}")
    flow = {name: " ".join(terms) for name, terms in rules.items()}
    definitions = {"definitions": {"N": " + ".join(hosts)}} if is_standard else {}
    return draft.text({"infected": [*infected, *["W"] * has_vector]}, **definitions, flow=flow)


def community(draft, size):
    """Competing plants and their consumers, one of which may saturate."""
    chance, rate = draft.chance, draft.rate
    names, plants = [f"x_{place}" for place in range(1, size + 1)], chance.randint(1, max(1, size - 1))
    growth = {}
    for place, name in enumerate(names, 1):
        if place <= plants:
            rivals = (other for other in range(1, plants + 1) if other != place and chance.random() < 0.6)
            crowding = "".join(f" - {rate(f'a_{place}{other}', 0.1, 1.2)}*x_{other}" for other in rivals)
            growth[name] = f"{rate(f'r_{place}', 0.5, 2)} - {name}{crowding}"
        else:
            food = names[chance.randrange(place - 1)]
            handling = f"/(1 + {rate('h', 0.2, 2)}*{food})" if place == plants + 1 and chance.random() < 0.6 else ""
            attack = f"{rate(f'b_{place}', 0.5, 3)}{handling}"
            growth[name] = f"{rate(f'e_{place}', 0.3, 0.9)}*{food}*{attack} - {rate(f'd_{place}', 0.02, 0.3)}"
            growth[name] += f" - {rate(f'c_{place}', 0.05, 0.5)}*{name}" if chance.random() < 0.5 else ""
            growth[food] += f" - {name}*{attack}"
    return draft.text({}, flow={name: f"{name}*({own})" for name, own in growth.items()})


def life_cycle(draft, size):
    """Births and one step of survival that fall with the numbers in some stages."""
    chance, rate = draft.chance, draft.rate
    stages = [f"n_{place}" for place in range(1, size + 1)]

    def crowded(name):
        total = f"{rate(name, 0.001, 0.05)}*({' + '.join(sorted(chance.sample(stages, chance.randint(1, 3))))})"
        return f"/(1 + {total})" if chance.random() < 0.7 else f"*exp(-{total})"

    survival = {
        f"{one} -> {other}": rate(f"s_{one[2]}", 0.4, 0.9) for one, other in zip(stages, stages[1:], strict=False)
    }
    survival[f"{stages[-1]} -> {stages[-1]}"] = rate("p", 0.2, 0.8)
    if chance.random() < 0.6:
        survival[chance.choice(sorted(survival))] += crowded("k")
    births = {f"{stages[-1]} -> {stages[0]}": rate("f", 2, 60) + crowded("c")}
    return draft.text({"stages": stages}, survival=survival, reproduction=births)


KINDS = {"compartments": compartments, "community": community, "life_cycle": life_cycle}


def model_text(kind, size, seed):
    return KINDS[kind](Draft(f"{kind} {size} {seed}"), size)
