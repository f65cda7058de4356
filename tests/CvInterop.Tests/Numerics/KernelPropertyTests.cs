using CsCheck;
using CvInterop.Numerics;

namespace CvInterop.Tests.Numerics;

/// <summary>Our own matrix and sorting kernels against plain loops and the runtime's sort.</summary>
[Trait("Category", "Kernel")]
public class KernelPropertyTests
{
    [Fact]
    public void Combinations_match_plain_loops_and_touch_nothing_beside_them() =>
        Expect.ForAll(
            Gen.Select(Gen.Int[1, 20], Gen.OneOf(Gen.Int[0, 9], Gen.Int[505, 520]), Gen.Int[1, 110]),
            shape =>
            {
                (int count, int terms, int length) = shape;
                Matrix coefficients = Models.NormalMatrix(1, count, terms);
                Matrix rows = Models.NormalMatrix(2, terms, length + 1).Slice(.., 1..);
                Matrix before = Models.NormalMatrix(3, count, length + 9);
                Matrix after = before.Copy();
                Products.AddCombinations(coefficients, rows, after.Slice(.., ..length), -2);
                var expected = Matrix.Create(count, before.Columns, (i, j) =>
                    before[i, j]
                    - 2 * Enumerable.Range(0, j < length ? terms : 0).Sum(k => coefficients[i, k] * rows[k, j])
                );
                Expect.Close(expected.ToArray(), after.ToArray(), 0, 1e-11);
            },
            count: 60
        );

    [Fact]
    public void Transposing_moves_every_entry_for_any_shape() =>
        Expect.ForAll(Gen.Select(Gen.Int[1, 40], Gen.Int[1, 40]), shape =>
        {
            Matrix table = Models.NormalMatrix(1, shape.Item1, shape.Item2);
            Assert.Equal(
                Matrix.Create(table.Columns, table.Rows, (i, j) => table[j, i]).ToArray(),
                table.Transposed().ToArray()
            );

            int[] wanted = [.. Enumerable.Range(0, table.Columns).Where(j => j % 7 != 5).Append(0)];
            var picked = new Matrix(wanted.Length, table.Rows);
            picked.FillTransposed(table.ToArray(), table.Columns, wanted);
            Assert.Equal(
                Matrix.Create(picked.Rows, picked.Columns, (i, j) => table[j, wanted[i]]).ToArray(),
                picked.ToArray()
            );
        });

    [Fact]
    public void A_factor_solves_any_number_of_vectors() =>
        Expect.ForAll(
            Gen.Select(Gen.Int[1, 110], Gen.OneOf(Gen.Int[1, 12], Gen.Int[90, 100])),
            shape =>
            {
                (int size, int count) = shape;
                Matrix rows = Models.NormalMatrix(1, size, 4 * size);
                Matrix matrix = LinearAlgebra.Managed.Product(rows, rows);
                Matrix truth = Models.NormalMatrix(2, count, size);
                Matrix vectors = LinearAlgebra.Managed.Product(truth, matrix);

                // What lies above the diagonal must not be read.
                var factor = Matrix.Create(size, size, (i, j) => j <= i ? matrix[i, j] : double.NaN);
                Assert.True(Triangular.TryCholesky(factor));
                Triangular.SolveLower(factor, vectors);
                Triangular.SolveUpper(factor, vectors);
                Expect.Close(truth.ToArray(), vectors.ToArray(), 0, 1e-11);
            },
            count: 40
        );

    [Fact]
    public void Sorting_by_bins_agrees_with_the_runtime_for_any_values()
    {
        Func<double, double>[] shapes =
        [
            x => x,
            x => Math.Round(3 * x),
            x => Math.Exp(100 * x),
            x => 1e308 * Math.Tanh(x),
            x => 1e-320 * x,
            x => 7,
            x => x > 2 ? double.NaN : x,
            x => x > 2 ? double.PositiveInfinity : x,
        ];
        Expect.ForAll(Gen.Select(Gen.Int[0, 3000], Gen.Int[0, shapes.Length - 1]), each =>
        {
            double[] original = Array.ConvertAll(Models.Normals(each.Item1, each.Item1), shapes[each.Item2].Invoke);
            double[] alone = [.. original];
            double[] withPlaces = [.. original];
            int[] places = [.. Enumerable.Range(0, original.Length)];
            BinSort.Sort(alone);
            BinSort.Sort(withPlaces, places);
            Assert.Equal(original.Order(), alone);
            Assert.Equal(alone, withPlaces);
            Assert.Equal(alone, places.Select(place => original[place]));
            Assert.Equal(original.Length, places.Distinct().Count());
        });
    }
}
