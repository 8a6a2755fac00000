"""Cloud Optimized GeoTIFFs, written in one pass over a raster of any size.

GDAL's own driver goes over a draft several times, which is slow on a large grid. So GDAL
only describes the raster, ISA-L compresses its blocks, and tifffile writes the directories.
"""
