10 REM Korobeiniki, a Russian folk song
20 REM Only the strings of PLAY statements sound, and settings carry over.
30 PLAY "T150 L8 MN O3" ' tempo, eighth notes, normal touch, octave
40 PLAY "E4 <B >C D4 C <B    A4 A >C E4 D C"
50 PLAY "<B4. >C D4 E4       C4 <A4 A4 P4"
60 REM The answer is staccato, and then legato.
70 PLAY "MS >P8 D4 F A4 G F  E4. C E4 D C"
80 PLAY "ML <B4 B >C D4 E4   MN C4 <A4 A4 P4"
90 REM A slow close. N34 is the A above middle C, by number.
100 PLAY "T132 L2 ML O3 E C D <B >C <A G# B"
110 PLAY "T108 >C4 E4 A G#1 N34."
120 END
