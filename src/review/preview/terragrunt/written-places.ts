/** Points what a preview says of a copied or generated file at the place where its text was written. */
import { toJsonDiagnostic, type JsonDiagnostic } from '../../../language/diagnostics-json';
import { placeOf } from '../../../runtime/terragrunt/module/places';
import type { WorkingDirectory } from '../../../runtime/terragrunt/module/working-directory';
import { locationOf } from '../../projects/terragrunt-state';
import type { SourceLocation } from '../../result';
import type { PreviewResult } from '../request';
import type { Sides } from './unit-sides';

export function atWrittenPlaces(result: PreviewResult, directories: Sides<WorkingDirectory>): PreviewResult {
  const moved = (location: SourceLocation | undefined): SourceLocation | undefined => {
    const directory = location && directories[location.revision];
    const place = directory && placeOf(directory, location.path, location.line);
    if (!place) return location;
    if ('range' in place) return { ...locationOf(place.range), revision: location.revision };
    return place.isRemote ? undefined : { ...location, path: place.name };
  };
  const located = <T extends { readonly location?: SourceLocation }>(item: T): T => ({
    ...item,
    location: moved(item.location),
  });
  const diagnostic = (fault: JsonDiagnostic): JsonDiagnostic => {
    const place =
      fault.range && directories.head && placeOf(directories.head, fault.range.filename, fault.range.start.line);
    if (!place) return fault;
    if ('name' in place) return { ...fault, range: { ...fault.range, filename: place.name } };
    const { range, snippet } = toJsonDiagnostic({
      severity: fault.severity,
      title: '',
      detail: '',
      range: place.range,
    });
    return { ...fault, range, snippet: snippet && { ...snippet, values: fault.snippet?.values ?? [] } };
  };
  const locations = Object.entries(result.locations).flatMap(([address, location]) => {
    const written = moved(location);
    return written ? [[address, written] as const] : [];
  });
  const { editedBlocks } = result;
  return {
    ...result,
    diagnostics: result.diagnostics.map(diagnostic),
    inherited: result.inherited?.map(diagnostic),
    locations: Object.fromEntries(locations),
    addedMoves: result.addedMoves.map(located),
    opaqueModules: result.opaqueModules.map(located),
    hazards: result.hazards?.map(located),
    editedBlocks: editedBlocks && { ...editedBlocks, unseen: editedBlocks.unseen.map(located) },
  };
}
