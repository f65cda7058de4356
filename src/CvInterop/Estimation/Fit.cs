namespace CvInterop.Estimation;

/// <summary>Which draws the coefficients are fitted on.</summary>
public enum Fit
{
    /// <summary>Each of ten stretches of the draws is corrected with coefficients fitted on the other nine.</summary>
    Cross,

    /// <summary>The draws that are averaged. On a short run the error bar is then too narrow.</summary>
    Same,

    /// <summary>Separate training chains.</summary>
    Train,

    /// <summary>None: for a target of one or two dimensions, the optimal coefficients are found on a grid.</summary>
    Quadrature,
}

/// <summary>The estimator of the matrix H in the <c>cv</c> criterion. Both have the same expectation.</summary>
public enum CvMatrix
{
    /// <summary>-cov(psi, L psi), whose noise cancels against that of the right-hand side.</summary>
    Covariance,

    /// <summary>mean(grad psi_i . grad psi_j), which is symmetric.</summary>
    Gradient,
}
