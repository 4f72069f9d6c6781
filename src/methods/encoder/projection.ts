// The principal components that an encoder starts with, and how a model stores them.
import { UsageError } from '../../errors.js';
import type { Matrix } from '../../kernels/types.js';
import type { Origins } from '../codebook/codebook.js';
import { asMatrix, type Descriptors } from '../descriptors.js';
import { asRow, columnMoments, product, sliceRows } from '../maths/matrix.js';
import { applyPca, type Pca, trainPca } from '../maths/pca.js';
import { type Parameters, parameter } from '../parameters.js';
import { freshArrays } from '../workspace.js';
import type { EncoderSettings } from './encoder.js';

type Project = EncoderSettings['project'];

/** A channel's principal components. */
export function pcaOf({ parameters }: { readonly parameters: Parameters }): Pca {
  return {
    basis: parameter(parameters, 'pca.basis'),
    bias: parameter(parameters, 'pca.bias').values,
    ...(parameters['pca.positionScale'] && { positionScale: parameters['pca.positionScale'].values[0] }),
  };
}

export function pcaParameters({ basis, bias, positionScale }: Pca): Parameters {
  return {
    'pca.basis': basis,
    'pca.bias': asRow(bias),
    ...(positionScale !== undefined && { 'pca.positionScale': asRow(Float32Array.of(positionScale)) }),
  };
}

export function checkPositions({ dims, positions }: Project): void {
  if (positions && dims < 3) throw new UsageError('project.positions needs project.dims of 3 or more');
}

export function checkProjection(project: Project, dims: number): void {
  if (project.dims > dims) {
    throw new UsageError(`project.dims is ${project.dims}, but the descriptors have only ${dims} values`);
  }
  checkPositions(project);
}

export function descriptorsIn({ values, rows, columns }: Matrix, origins?: Origins): Descriptors {
  return { values, count: rows, dims: columns, positions: origins?.positions ?? new Float32Array(0) };
}

/** The components of a training sample, and the sample under them. */
export function projectSample(sample: Matrix, project: Project, origins?: Origins): { pca: Pca; points: Matrix } {
  const { basis, bias } = trainPca(sample, project.dims);
  // Places then vary about as much as the leading component does.
  const spread = Math.sqrt(12 * columnMoments(product(sample, sliceRows(basis, 0, 1))).variance[0]);
  const pca = { basis, bias, positionScale: project.positions && origins?.positions ? spread : undefined };
  return { pca, points: asMatrix(applyPca(pca, descriptorsIn(sample, origins), freshArrays)) };
}
