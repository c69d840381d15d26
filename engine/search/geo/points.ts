import type { Long } from '../../base/json.ts';
import type { FieldType } from '../../mapping/field-type.ts';
import { decodeGeoPoint, type GeoPoint } from '../../mapping/geo-point.ts';
import type { SegmentView } from '../shard-view.ts';
import { columnValues } from '../values/doc-values.ts';

/** Reads each document's points. A field that is not mapped has none. */
export function openPoints(field: FieldType | undefined, { reader }: SegmentView): (doc: number) => GeoPoint[] {
  const column = field && reader.column(field.name);
  if (!column) return () => [];
  const valuesOf = columnValues(column);
  return (doc) => (valuesOf(doc) as readonly Long[]).map(decodeGeoPoint);
}
