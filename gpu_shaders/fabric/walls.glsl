/* Diffuse light on the walls of square threads, and on faces that lean. */

/* The sky that a wall sees out of the front and the back of a slot, each up to 1/2. `depths` are
 * the distances to them, over the slot's width. */
vec2 slot_sky(vec2 depths, float occlusion)
{
  return 0.5 - (0.5 * occlusion) * depths * inversesqrt(1.0 + depths * depths);
}

/* What the sheet leaves of a diffuse lobe, which loses `loss` for each unit of `lean`. */
float lobe_kept(float lean, float loss)
{
  return 1.0 - loss * min(lean, WALL_LEAN);
}

/* A diffuse lobe that leans away from the sheet's normal, as Cycles lights the nodes': the sheet
 * cuts it off, it fades out before that on the viewer's side, and a gain restores its sum.
 * `cosine` and `rise` are the light's to the lobe and to the sheet, and `lean` is 1 - the cosine
 * between those two. */
float leaning_response(float cosine, float rise, float lean)
{
  cosine = max(cosine, 0.0);
  float faded = min(rise / (cosine * (1.0 - lean) + 1e-6), 1.0);
  faded *= 1.0 + faded - faded * faded;
  return cosine *
         (rise > 0.0 ? faded / lobe_kept(lean, CORRECTED_LOSS) : 1.0 / lobe_kept(lean, CUT_LOSS));
}
