from linmod.grading import Assignment, Function, Mistake, Value

assignment = Assignment(
    "Sums and means",
    [
        Function(
            "q1",
            "mean",
            points=2,
            public=True,
            reference=lambda values: sum(values) / len(values),
            inputs=lambda rng: (rng.normal(size=7).tolist(),),
            mistakes=[Mistake(sum, "This is the sum. What is it divided by?")],
        ),
        Value("q2", "total", reference=12),
    ],
    files=["numbers.csv"],
)
